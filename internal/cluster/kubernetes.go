package cluster

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/template"
)

// Kubernetes describes a study as an Indexed Job for the shards, and a
// suspended Job that finishes the study. The first shard to start prepares the
// graph while the others wait.
type Kubernetes struct {
	Study
	Image string // its entry point is the pipeline
	Claim string // a ReadWriteMany volume claim that holds the study's folder
}

// JSON is YAML, so every text that a user chose goes in as a JSON value.
var kubernetesJobs = template.Must(template.New("jobs").Funcs(template.FuncMap{"json": asJSON}).Parse(`
{{- range .Jobs -}}
---
{{- if not .Indexed}}
# Once the shards are complete: kubectl patch job {{.Name}} -p '{"spec":{"suspend":false}}'
{{- end}}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{.Name}}
spec:
{{- if .Indexed}}
  completionMode: Indexed
  completions: {{$.Shards}}
  parallelism: {{$.Shards}}
{{- else}}
  suspend: true
{{- end}}
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: pipeline
          image: {{json $.Image}}
          workingDir: {{json $.Dir}}
          args: {{json .Args}}
          resources:
            requests: {cpu: "{{$.CPUs}}", memory: 4Gi}
          volumeMounts:
            - {name: study, mountPath: {{json $.Dir}}}
      volumes:
        - name: study
          persistentVolumeClaim: {claimName: {{json $.Claim}}}
{{end -}}
`))

func asJSON(value any) (string, error) {
	text, err := json.Marshal(value)
	return string(text), err
}

// WriteJobs writes the two Jobs as YAML.
func (k Kubernetes) WriteJobs(w io.Writer) error {
	type job struct {
		Name    string
		Indexed bool
		Args    []string
	}
	literal := strings.NewReplacer("$", "$$").Replace // Kubernetes expands $(NAME) in arguments
	return kubernetesJobs.Execute(w, struct {
		Kubernetes
		Jobs []job
	}{k, []job{
		{k.name() + "-shards", true, k.command(literal, fmt.Sprintf("--shard=$(JOB_COMPLETION_INDEX)/%d", k.Shards))},
		{k.name() + "-finish", false, k.command(literal)},
	}})
}
