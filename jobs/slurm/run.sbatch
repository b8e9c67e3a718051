#!/usr/bin/env bash
# One MPI job, which stops before its time limit and submits itself again. Use submit.sh.
#SBATCH --job-name=starcomp
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

here=$1 job=$2 out=$3 attempt=$4
shift 4 # the rest are the user's sbatch options
# shellcheck source=jobs/slurm/common.sh
source "$here/common.sh"

before=$(solves_in "$out")
code=0
run_in_allocation -o "$out" || code=$?
if ((code == 0 || code == 2)); then
    exit "$code"
fi

# A clean stop, or a rank that died: either is worth another job while the result grows.
if (($(solves_in "$out") <= before)); then
    echo "No solve was finished in this job, so it is not submitted again." >&2
    exit 1
fi
if ((attempt >= ${STARCOMP_MAX_JOBS:-20})); then
    echo "Unfinished after $attempt jobs. Run submit.sh again to go on." >&2
    exit 3
fi
next=$(submit_run $((attempt + 1)) "$@")
echo "Submitted job $next to go on"
