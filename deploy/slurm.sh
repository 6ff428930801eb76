#!/usr/bin/env bash
# sbatch deploy/slurm.sh DIR PROBLEM [OPTIONS...]: optimize into DIR, or with --seeds make a study.
# The same command carries on what it began. With DIR alone, it resumes whatever is there.
# Submit it from an environment with towerray that every node can read. See docs/clusters.md.
#SBATCH --job-name=towerray
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail

say() { printf 'slurm.sh: %s\n' "$1" >&2; }
stop() { say "$2"; exit "$1"; }

(($#)) || stop 2 "give the run folder, then the problem and its options"
[[ ${SLURMD_NODENAME:-} ]] || stop 2 "this is not a Slurm job; submit it with sbatch"
for tool in towerray ray python; do
    command -v $tool >/dev/null || stop 3 "no $tool on PATH; activate towerray's environment first"
done
folder=$1
shift
command=optimize start=--resume options=()
for argument; do
    [[ $argument == --seeds || $argument == --seeds=* ]] && command=study
    if [[ $argument != --overwrite ]]; then
        options+=("$argument")
    elif ((${SLURM_RESTART_COUNT:-0} == 0)); then # a requeued job must not erase its own work
        start=--overwrite
    fi
done
search=("$command" "${options[@]}" "--out=$folder" "$start")
(($#)) || search=(resume "$(realpath -m -- "$folder")")

# Slurm hands the environment to the other nodes, so this job's token touches no disk.
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=

# With this file in its home, the head asks no cloud's metadata server where it is.
home=$(mktemp -d) || stop 3 "cannot make a temporary folder; set TMPDIR"
echo '{}' >"$home/ray_bootstrap_config.yaml"
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$home"' EXIT

# The search is told to end, and so confirms and saves its best design so far.
run='' why=''
end_early() {
    why=$1
    [[ $run ]] || stop 130 "$why, before the search began; submit it again"
    kill -TERM "$run" 2>/dev/null
}
trap 'end_early "the time limit of the job is near"' USR1
trap 'end_early "Slurm cancelled or preempted the job"' TERM

name=$(sinfo --noheader --Node --nodes "$SLURMD_NODENAME" --format %o | head -n 1)
address=$(getent ahostsv4 "$name" | awk 'NR == 1 {print $1}')
[[ $address ]] || stop 3 "node $SLURMD_NODENAME has no IPv4 address; check its NodeAddr, '$name'"
head=$address:6379
listens() { (: <"/dev/tcp/$address/6379") 2>/dev/null; }
listens && stop 3 "$head is in use, perhaps by another Ray; --exclude $SLURMD_NODENAME"

# With --block, Ray's processes end with the command that started them.
TOWERRAY_CACHE=${TOWERRAY_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/towerray} \
    PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local} HOME=$home PYTHONUNBUFFERED=1 \
    ray start --head --node-ip-address "$address" --port 6379 --include-dashboard false --block \
    >"$home/head.log" 2>&1 &
until grep -qs 'Ray runtime started' "$home/head.log"; do
    kill -0 $! 2>/dev/null || stop 3 "Ray's head did not start: $(tail -n 20 "$home/head.log")"
    sleep 1
done

others=$((SLURM_JOB_NUM_NODES - 1))
if ((others > 0)); then
    srun --nodes "$others" --ntasks "$others" --exclude "$SLURMD_NODENAME" --cpu-bind none \
        --no-kill --kill-on-bad-exit=0 --wait 0 \
        ray start --address "$head" --block >"$home/nodes.log" 2>&1 &
    # `--chains auto` counts the CPUs at the start, and a time limit runs from then.
    python - "$head" "$SLURM_JOB_NUM_NODES" "${TOWERRAY_NODE_WAIT:-300}" <<'END' &
import sys, time, ray

wanted, deadline = int(sys.argv[2]), time.monotonic() + float(sys.argv[3])
ray.init(address=sys.argv[1], logging_level="error")
while (up := sum(node["Alive"] for node in ray.nodes())) < wanted and time.monotonic() < deadline:
    time.sleep(1)
print(f"slurm.sh: {up} of {wanted} nodes are up", file=sys.stderr)
sys.exit(up < wanted)
END
    wait $! || say "starting without the others, which may still join. Their last words:
$(tail -n 20 "$home/nodes.log")"
fi

towerray "${search[@]}" --address "$head" &
run=$!
while kill -0 "$run" 2>/dev/null; do wait "$run"; done # a signal cuts a wait short
wait "$run"
status=$?

again="submit the same command to carry on"
case $status in
    0) stop 0 "finished; the results are in $folder" ;;
    1) stop 1 "finished, but no design is feasible; see $folder" ;;
    2) stop 2 "the input was refused; correct what the error above names" ;;
    137) stop 137 "the search was killed, perhaps for lack of memory; $again" ;;
    *) stop $status "stopped because ${why:-of the error above (status $status)}; $again" ;;
esac
