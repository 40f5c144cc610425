#!/usr/bin/env bash
# Starts a one-node Slurm, submits a study, cancels one of its tasks, submits
# again, and compares the rows with those of a local run.
# Wants root, a network namespace of its own, $PIPELINE, and a scratch folder as $1.
set -euo pipefail
source "$(dirname "$0")/rows.sh"
source "$(dirname "$0")/await.sh"
state=$1/slurm
host=$(hostname -s)
mkdir -p "$state"/{ctld,spool}
export SLURM_CONF=$state/slurm.conf

ip link set lo up
ip address add 127.0.0.2/8 dev lo # with only 127.0.0.1, slurmctld fails to resolve itself

echo CgroupPlugin=cgroup/v1 >"$state/cgroup.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=ci
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/ctld
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

daemons=()
stop() {
  local status=$?
  ((status == 0)) || tail -n 20 "$state"/*.log ./*/logs/* || true
  kill "${daemons[@]}" || true
  wait
  exit "$status"
}
trap stop EXIT

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
is_queued() { squeue --noheader --array --format=%i | grep "^$1\$" >/dev/null; }

(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
  --pid-file="$state/munged.pid" --seed-file="$state/munged.seed" >"$state/munged.log" 2>&1 &
daemons+=($!)
await test -S "$state/munge.socket"
slurmctld -D >"$state/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$state/slurmd.log" 2>&1 &
daemons+=($!)
await node_is_idle

home="$1/it's a \"study\" \$HOME %j"
mkdir "$home"
cd "$home"
"$PIPELINE" synth --ases 600 -o "the 'inputs'" >/dev/null
study=("the 'inputs'" --set 'failures={links: 200, ases: 20}' --set convergence.scenarios=10)
out='out "of" $(slurm)'
submit=("$PIPELINE" submit "${study[@]}" -o "$out" --shards 3 --cpus 1 --sbatch=--time=5 --wait)
"$PIPELINE" run "${study[@]}" -o local --quiet >/dev/null

echo "A submission whose task 1 is cancelled must fail."
scontrol update PartitionName=main State=DOWN # so that the task cannot finish first
"${submit[@]}" --memory 1.5G >submitted.txt &
waiting=$!
await grep -qs '^finish ' submitted.txt
task=$(awk '$1 == "shards" {print $2}' submitted.txt)_1
await is_queued "$task"
[[ $(squeue --noheader --format=%m | sort -u) == 1.50G ]]
scancel "$task"
scontrol update PartitionName=main State=UP
if wait "$waiting"; then exit 1; fi
if "$PIPELINE" verify "$out" 2>/dev/null; then exit 1; fi
[[ $(grep -l 'is done' "$out"/logs/shards-* | wc -l) == 2 ]] # the other two tasks ran

echo "Submitting again must repair it, although the node has less than the default memory."
"${submit[@]}" 2>&1 | grep -F 'no node offers the default memory'
same_rows local "$out"
