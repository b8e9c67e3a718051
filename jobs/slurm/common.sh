# shellcheck shell=bash
# What the scripts here share. They set `here` (this folder), `job` and `out` first.

# shellcheck source=jobs/slurm/site.sh
source "${here:?}/site.sh"
load_modules

# The program of this checkout or installation, or else the one on PATH.
for starcomp in "${STARCOMP-}" "$here/../../build/starcomp" "$here/../../../../bin/starcomp" starcomp; do
    if [[ -n $starcomp ]] && command -v "$starcomp" >/dev/null; then
        break
    fi
done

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

# The allocation's remaining time less a margin, as --time-limit takes it.
time_limit() {
    local left margin
    left=$(squeue --noheader --jobs="${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}" --format=%L)
    if [[ ! $left =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
        echo 3650d # unlimited
        return
    fi
    left=$((((10#${BASH_REMATCH[2]:-0} * 24 + 10#${BASH_REMATCH[4]:-0}) * 60 + \
        10#${BASH_REMATCH[5]}) * 60 + 10#${BASH_REMATCH[6]}))
    margin=${STARCOMP_MARGIN:-$((left / 4 < 120 ? left / 4 : 120))}
    echo "$((left - margin > 1 ? left - margin : 1))s"
}

# run_in_allocation STARCOMP_ARGUMENT...
run_in_allocation() {
    local launcher
    read -ra launcher <<<"${STARCOMP_LAUNCHER:-mpirun}"
    "${launcher[@]}" "$starcomp" run "$job" --time-limit "$(time_limit)" "$@"
}

solves_in() {
    local count
    count=$("$starcomp" status "$1" 2>/dev/null | sed -n '1s/^[a-z]*: \([0-9]*\) of.*/\1/p') || true
    echo "${count:-0}"
}
