# shellcheck shell=bash
# What the scripts here share. They set `here` (this folder), `job` and `out` first.

# shellcheck source=jobs/slurm/site.sh
source "${here:?}/site.sh"
load_modules

# The program of this checkout or installation, or else the one on PATH.
for starcomp in "$here/../../build/starcomp" "$here/../../../../bin/starcomp" starcomp; do
    if command -v "$starcomp" >/dev/null; then
        break
    fi
done
starcomp=${STARCOMP:-$starcomp}
if ! command -v "$starcomp" >/dev/null; then
    echo "Cannot run $starcomp. Build it, or set STARCOMP to the program." >&2
    exit 2
fi

# submit LOG_SUFFIX SBATCH_ARGUMENT...: prints the new job's id.
submit() {
    local log=${out:?} id
    log=${log//%/%%}.$1.log
    shift
    # A new job must not inherit this one's shape.
    id=$(
        for name in "${!SLURM_@}"; do
            [[ $name == SLURM_CONF* ]] || unset "$name"
        done
        sbatch --parsable --output="$log" ${account:+"--account=$account"} \
            ${partition:+"--partition=$partition"} "$@"
    ) || return
    echo "${id%%;*}"
}

# submit_run ATTEMPT SBATCH_OPTION...
submit_run() {
    submit %j "${@:2}" "$here/run.sbatch" "$here" "${job:?}" "$out" "$@"
}

# The allocation's remaining seconds. A busy controller gets a few tries.
seconds_left() {
    local id=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID} left pause
    for pause in 1 2 4 8 16 0; do
        left=$(squeue --noheader --jobs="$id" --format=%L) || true
        if [[ $left == UNLIMITED || $left == NOT_SET ]]; then
            echo 999999999
            return
        elif [[ $left =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
            echo $((((10#${BASH_REMATCH[2]:-0} * 24 + 10#${BASH_REMATCH[4]:-0}) * 60 + \
                10#${BASH_REMATCH[5]}) * 60 + 10#${BASH_REMATCH[6]}))
            return
        fi
        sleep "$pause"
    done
    if [[ -z ${SLURM_JOB_END_TIME-} ]]; then
        echo "squeue does not say how much time this job has left." >&2
        return 1
    fi
    echo $((SLURM_JOB_END_TIME - $(date +%s)))
}

# run_in_allocation STARCOMP_ARGUMENT...: until a margin before the allocation's end.
run_in_allocation() {
    local launcher left margin
    read -ra launcher <<<"${STARCOMP_LAUNCHER:-mpirun}"
    left=$(seconds_left) || return
    margin=${STARCOMP_MARGIN:-$((left / 4 < 120 ? left / 4 : 120))}
    "${launcher[@]}" "$starcomp" run "$job" --time-limit "$((left - margin > 1 ? left - margin : 1))s" "$@"
}

solves_in() {
    local count
    count=$("$starcomp" status "$1" 2>/dev/null | sed -n '1s/^[a-z]*: \([0-9]*\) of.*/\1/p') || true
    echo "${count:-0}"
}
