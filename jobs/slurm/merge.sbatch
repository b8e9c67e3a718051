#!/usr/bin/env bash
# Merges an array's shards. What they left undone goes to run.sbatch. Use submit.sh --shards N.
#SBATCH --job-name=starcomp
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

here=$1 job=$2 out=$3 shards=$4
shift 4 # the rest are the user's sbatch options
# shellcheck source=jobs/slurm/common.sh
source "$here/common.sh"

code=0
"$starcomp" merge -o "$out" "$out.shards/"*"-of-$shards.h5" || code=$?
if ((code != 3)); then
    exit "$code"
fi
next=$(submit_run 1 "$@")
echo "Submitted job $next to solve what the shards left"
