"""Plays the kubelet for kubernetes.sh: runs each pending pod's arguments with $PIPELINE, and reports the outcome.

There are no containers, so it ignores the pod's mounts, user and limits. It knows only the image "valleyfree".

A file STEP-INDEX in the folder of faults, such as shards-1, holds the exit code of that pod's next attempt, which then
runs nothing. While the folder has a file named hold, no pod starts.
"""

import json
import os
import re
import ssl
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any

Object = dict[str, Any]

PODS = "https://127.0.0.1:6443/api/v1/namespaces/studies/pods"
INDEX = "batch.kubernetes.io/job-completion-index"


class Kubelet:
    def __init__(self, state: Path) -> None:
        self.faults = state / "faults"
        self.tls = ssl.create_default_context(cafile=state / "apiserver.crt")
        self.token = (state / "admin.token").read_text().strip()

    def call(self, path: str, patch: Object | None = None) -> Object:
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/merge-patch+json"}
        body = json.dumps(patch).encode() if patch else None
        request = urllib.request.Request(PODS + path, body, headers, method="PATCH" if patch else "GET")
        with urllib.request.urlopen(request, context=self.tls) as response:
            answer: Object = json.load(response)
        return answer

    def report(self, pod: Object, phase: str, state: Object) -> None:
        status = {"phase": phase, "containerStatuses": [{"name": "pipeline", "state": state}]}
        try:
            self.call(f"/{pod['metadata']['name']}/status", {"status": status})
        except urllib.error.HTTPError as error:
            if error.code != 404:  # the pod may have been deleted meanwhile
                raise

    def start(self, pod: Object) -> None:
        container = pod["spec"]["containers"][0]
        if container["image"] != "valleyfree" or container["imagePullPolicy"] == "Always":
            self.report(pod, "Pending", {"waiting": {"reason": "ImagePullBackOff", "message": "no such image"}})
            return
        labels = pod["metadata"]["labels"]
        index = labels.get(INDEX, "0")
        fault = self.faults / f"{labels['job-name'].split('-')[-1]}-{index}"
        if fault.exists():
            code, log = int(fault.read_text()), "an injected fault"
            fault.unlink()
        else:
            code, log = run(container, index)
        ended = {"exitCode": code, "message": log if code else "", "finishedAt": time.strftime("%FT%TZ", time.gmtime())}
        self.report(pod, "Failed" if code else "Succeeded", {"terminated": ended})

    def serve(self) -> None:
        while True:
            for pod in self.call("?fieldSelector=status.phase=Pending")["items"]:
                if not (self.faults / "hold").exists():
                    self.start(pod)
            time.sleep(0.3)


def expand(text: str, variables: dict[str, str]) -> str:
    """Replaces $(NAME) and $$ as Kubernetes does."""
    return re.sub(r"\$\$|\$\((\w+)\)", lambda match: variables.get(match[1], match[0]) if match[1] else "$", text)


def run(container: Object, index: str) -> tuple[int, str]:
    """Returns the exit code of a container's command, and the end of its log."""
    env: dict[str, str] = {}
    for variable in container["env"]:
        env[variable["name"]] = index if "valueFrom" in variable else expand(variable["value"], env)
    command = [os.environ["PIPELINE"], *(expand(arg, env) for arg in container["args"])]
    with tempfile.TemporaryDirectory() as env["TMPDIR"]:
        done = subprocess.run(command, cwd=container["workingDir"], env=env, capture_output=True, check=False)
    return done.returncode, done.stderr[-2048:].decode(errors="replace")


if __name__ == "__main__":
    Kubelet(Path(sys.argv[1])).serve()
