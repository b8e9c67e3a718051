#!/usr/bin/env bash
# One task of a job array: one shard, in a file of its own. Use submit.sh --shards N.
#SBATCH --job-name=starcomp
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

here=$1 job=$2 out=$3 shards=$4
# shellcheck source=jobs/slurm/common.sh
source "$here/common.sh"

index=$SLURM_ARRAY_TASK_ID
run_in_allocation -o "$out.shards/$index-of-$shards.h5" --shard "$index/$shards"
