#!/usr/bin/env bash
# Submits a starcomp job that keeps going until its result is complete.
set -euo pipefail

usage() {
    echo "usage: $0 [--shards N] JOB.ini OUT.h5 [SBATCH_OPTION]..." >&2
    exit 2
}

shards=""
if [[ ${1-} == --shards ]]; then
    [[ ${2-} =~ ^[1-9][0-9]*$ ]] || usage
    shards=$2
    shift 2
fi
(($# >= 2)) || usage

here=$(dirname "$(realpath "$0")")
job=$(realpath -- "$1")
out=$(realpath -- "$2")
shift 2
# shellcheck source=jobs/slurm/common.sh
source "$here/common.sh"

# A bad job should fail now, not after hours in the queue.
sizes=$("$starcomp" check "$job")
echo "$sizes"
if [[ -e $out ]]; then
    "$starcomp" status "$out" >/dev/null
    shards="" # what a result still lacks is one job's work
fi

# Unless the options give the ranks: a number that ranks_per_solve divides.
if [[ ! " $*" =~ \ (-n|--ntasks) ]]; then
    group=$(sed -n 's/^ranks_per_solve *\([0-9]*\);.*/\1/p' <<<"$sizes")
    wanted=$((${#shards} ? 8 : 128))
    set -- "--ntasks=$(((wanted + group - 1) / group * group))" "$@"
fi

if [[ -z $shards ]]; then
    id=$(submit_run 1 "$@")
    echo "Submitted job $id"
else
    mkdir -p "$out.shards"
    array=$(submit %A_%a --array="0-$((shards - 1))" "$@" \
        "$here/shard.sbatch" "$here" "$job" "$out" "$shards")
    merge=$(submit %j "$@" --dependency="afterany:$array" --nodes=1 --ntasks=1 --ntasks-per-node=1 \
        "$here/merge.sbatch" "$here" "$job" "$out" "$shards" "$@")
    echo "Submitted array $array, and job $merge to merge it"
fi
