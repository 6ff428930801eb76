#!/usr/bin/env bash
# sbatch deploy/slurm.sh DIR PROBLEM [OPTIONS...]: optimize into DIR, or resume the run there.
# Submit it from an environment with towerray that every node can read. See docs/deploy.md.
#SBATCH --job-name=towerray
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=01:00:00
#SBATCH --signal=B:TERM@120
#SBATCH --requeue
set -euo pipefail

folder=${1:?give the run folder, then the problem and its options}
shift

# Slurm hands the environment to the other nodes, so this job's token touches no disk.
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=

# With this file in its home, the head asks no cloud's metadata server where it is.
home=$(mktemp -d)
echo '{}' >"$home/ray_bootstrap_config.yaml"
trap 'rm -rf "$home"' EXIT

# Slurm ends Ray's processes with the job.
address=$(getent ahostsv4 "$SLURMD_NODENAME" | awk 'NR == 1 {print $1}')
TOWERRAY_CACHE=${TOWERRAY_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/towerray} HOME=$home \
    ray start --head --node-ip-address "$address" --port 6379 --include-dashboard false
others=$((SLURM_JOB_NUM_NODES - 1))
if ((others > 0)); then
    srun --nodes "$others" --ntasks "$others" --exclude "$SLURMD_NODENAME" --cpu-bind none \
        --no-kill --kill-on-bad-exit=0 ray start --address "$address:6379" --block &
fi

if [[ -e $folder/run.json ]]; then
    towerray resume "$folder" --address "$address:6379" &
else
    towerray optimize "$@" --out "$folder" --address "$address:6379" &
fi
run=$!

# Two minutes before the time runs out, the run confirms and saves its best design so far.
trap 'kill -TERM "$run"; wait "$run"; exit' TERM
wait "$run"
