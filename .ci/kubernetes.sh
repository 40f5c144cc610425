#!/usr/bin/env bash
# Starts a Kubernetes control plane, with kubelet.py in place of a node. Submits a study to a restricted
# namespace, fails one of its shards, submits again, and compares the rows with those of a local run.
# Wants root, a network namespace of its own, $PIPELINE, and a scratch folder as $1.
set -euo pipefail
ci=$(realpath "$(dirname "$0")")
source "$ci/rows.sh"
source "$ci/await.sh"
state=$1/kubernetes
mkdir -p "$state/faults"
export KUBECONFIG=$state/kubeconfig KUBECACHEDIR=$state/cache no_proxy=127.0.0.1 NO_PROXY=127.0.0.1

ip link set lo up

daemons=()
start() {
  "$@" >"$state/$1.log" 2>&1 &
  daemons+=($!)
}
stop() {
  local status=$?
  ((status == 0)) || tail -n 20 "$state"/*.log || true
  kill -KILL "${daemons[@]}" || true # the API server would take a minute to notice that etcd is gone
  wait 2>/dev/null
  exit "$status"
}
trap stop EXIT

openssl genrsa -out "$state/accounts.key" 2048 2>/dev/null
openssl rand -hex 16 >"$state/admin.token"
user_token=$(openssl rand -hex 16)
printf '%s\n' "$(<"$state/admin.token"),admin,1,system:masters" "$user_token,researcher,2" >"$state/tokens.csv"
cat >"$KUBECONFIG" <<CONF
apiVersion: v1
kind: Config
clusters: [{name: ci, cluster: {server: "https://127.0.0.1:6443", certificate-authority: apiserver.crt}}]
users:
  - {name: admin, user: {token: "$(<"$state/admin.token")"}}
  - {name: researcher, user: {token: "$user_token"}}
contexts:
  - {name: admin, context: {cluster: ci, user: admin, namespace: studies}}
  - {name: researcher, context: {cluster: ci, user: researcher}}
current-context: admin
CONF

start etcd --data-dir="$state/etcd" --listen-peer-urls=http://127.0.0.1:2380 \
  --listen-client-urls=http://127.0.0.1:2379 --advertise-client-urls=http://127.0.0.1:2379
start kube-apiserver --etcd-servers=http://127.0.0.1:2379 --cert-dir="$state" \
  --bind-address=127.0.0.1 --advertise-address=127.0.0.1 --endpoint-reconciler-type=none \
  --service-cluster-ip-range=10.0.0.0/24 --authorization-mode=RBAC --token-auth-file="$state/tokens.csv" \
  --service-account-issuer=ci --service-account-key-file="$state/accounts.key" --service-account-signing-key-file="$state/accounts.key"
succeeds() { "$@" &>/dev/null; }
await grep -qs 'Serving securely' "$state/kube-apiserver.log"
await succeeds kubectl get --raw=/readyz
start kube-controller-manager --kubeconfig="$KUBECONFIG" --bind-address=127.0.0.1 --secure-port=0 \
  --leader-elect=false --controllers=job,serviceaccount,garbagecollector

# The default limits are below what a study requests. The role has the permissions that the manual lists.
kubectl create --filename=- >/dev/null <<'OBJECTS'
apiVersion: v1
kind: Namespace
metadata: {name: studies, labels: {pod-security.kubernetes.io/enforce: restricted}}
---
apiVersion: v1
kind: LimitRange
metadata: {name: limits}
spec:
  limits: [{type: Container, default: {cpu: 500m, memory: 256Mi}, max: {memory: 8Gi}}]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {name: submit}
rules:
  - {apiGroups: [batch], resources: [jobs], verbs: [create, list, delete]}
  - {apiGroups: [""], resources: [pods, events], verbs: [list]}
OBJECTS
kubectl create rolebinding submit --role=submit --user=researcher >/dev/null
await succeeds kubectl get serviceaccount default
start python3 "$ci/kubelet.py" "$state"

home="$1/it's a \"study\" \$(HOME)"
mkdir "$home"
cd "$home"
"$PIPELINE" synth --ases 600 -o "the 'inputs'" >/dev/null
study=("the 'inputs'" --set 'failures={links: 200, ases: 20}' --set convergence.scenarios=10)
out='out "of" $(TMPDIR) $$'
submit=(timeout 120 "$PIPELINE" submit "${study[@]}" -o "$out" --shards 3 --cpus 1 --user 1000:1000
  --kubernetes --kubectl=--context=researcher --kubectl=--namespace=studies)
"$PIPELINE" run "${study[@]}" -o local --quiet >/dev/null

# fails TEXT OPTION... submits the study, and expects the exit code 1 and a message with TEXT.
fails() {
  local status=0
  "${submit[@]}" "${@:2}" &>"$state/submit.log" || status=$?
  ((status == 1))
  grep -F "$1" "$state/submit.log"
}
count() { kubectl get "$@" --output=name | wc -l; }

echo "A submission whose pods cannot start must fail, and leave no Job."
fails 'violates PodSecurity' --user 0:0
fails 'maximum memory usage' --memory 16G
fails ImagePullBackOff --image absent
[[ $(count jobs) == 0 ]]

echo "A shard with unusable input must fail the submission without a retry. Another failure must be retried."
echo 3 >"$state/faults/shards-1"
echo 1 >"$state/faults/shards-2"
fails 'exited with code 3: an injected fault'
[[ $(count pods --selector=batch.kubernetes.io/job-completion-index=1) == 1 ]]
[[ $(count pods --selector=batch.kubernetes.io/job-completion-index=2) == 2 ]]
[[ $(count jobs) == 2 ]]
if "$PIPELINE" verify "$out" 2>/dev/null; then exit 1; fi

echo "The printed Jobs can be applied twice, and their commands do not wait for an unfinished Job."
touch "$state/faults/hold"
for _ in 1 2; do
  "${submit[@]}" --dry-run | tee jobs.yaml | kubectl apply --filename=- >/dev/null
done
[[ $(count jobs) == 8 ]]
resume=$(sed -n 's/^# \( *kubectl\)/\1/p' jobs.yaml | sed -n 1,2p)
status=0
timeout 20 sh -c "$resume" 2>/dev/null || status=$?
((status == 1))

echo "Submitting again, with other settings, must wait for those Jobs and repair the folder."
"${submit[@]}" --shards 2 --memory 1G &>"$state/submit.log" &
waiting=$!
await grep -qs 'an earlier submission' "$state/submit.log"
rm "$state/faults/hold"
wait "$waiting"
same_rows local "$out"
sh -c "$resume" >/dev/null
