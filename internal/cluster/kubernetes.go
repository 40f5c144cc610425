package cluster

import (
	"encoding/json"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
)

// Kubernetes describes a study as three Jobs: one that prepares the graph, an
// Indexed Job for the shards, and one that finishes. Jobs cannot depend on one
// another, so the last two start suspended.
type Kubernetes struct {
	Study
	Image string // a container image whose entry point is the pipeline
	Claim string // a ReadWriteMany volume claim that holds the study's folder
	// User and Group own the study's folder. The pods run with these IDs, because the image's
	// own user could not write there. If User is negative, the pods run as the image's user.
	User, Group int
}

// JSON is valid YAML, so every user-supplied string is inserted as a JSON value to escape it.
var kubernetesJobs = template.Must(template.New("jobs").Funcs(template.FuncMap{"json": asJSON}).Parse(`
{{- range .Unmounted -}}
# The pods will not see {{json .}}, which is outside the claim.
{{end -}}
{{- range .Jobs -}}
---
{{- if .After}}
# kubectl wait --for=condition=complete --timeout=24h job/{{.After}} &&
#   kubectl patch job {{.Name}} -p '{"spec":{"suspend":false}}'
{{- end}}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{.Name}}
spec:
{{- if .After}}
  suspend: true
{{- end}}
{{- if .Indexed}}
  completionMode: Indexed
  completions: {{$.Shards}}
  parallelism: {{$.Shards}}
{{- end}}
  template:
    spec:
      restartPolicy: Never
{{- if ge $.User 0}}
      securityContext: {runAsUser: {{$.User}}, runAsGroup: {{$.Group}}, fsGroup: {{$.Group}}, fsGroupChangePolicy: OnRootMismatch}
{{- end}}
      containers:
        - name: pipeline
          image: {{json $.Image}}
          workingDir: {{json $.Dir}}
          args: {{json .Args}}
          env:
            - {name: XDG_CACHE_HOME, value: {{json $.Cache}}}
            - {name: TMPDIR, value: /.scratch}
          resources:
            requests: {cpu: "{{$.CPUs}}", memory: 4Gi}
          volumeMounts:
            - {name: study, mountPath: {{json $.Dir}}}
            - {name: scratch, mountPath: /.scratch}
      volumes:
        - name: study
          persistentVolumeClaim: {claimName: {{json $.Claim}}}
        - name: scratch
          emptyDir: {}
{{end -}}
`))

func asJSON(value any) (string, error) {
	text, err := json.Marshal(value)
	return string(text), err
}

// WriteJobs writes the Jobs as YAML.
func (k Kubernetes) WriteJobs(w io.Writer) error {
	type job struct {
		Name, After string
		Indexed     bool
		Args        []string
	}
	literal := strings.NewReplacer("$", "$$").Replace // Kubernetes expands $(NAME) in arguments and variables
	prepare, shards, finish := k.name()+"-prepare", k.name()+"-shards", k.name()+"-finish"
	return kubernetesJobs.Execute(w, struct {
		Kubernetes
		Cache     string // on the shared volume, so that all pods see the same downloads
		Unmounted []string
		Jobs      []job
	}{k, literal(path.Join(k.Dir, ".cache")), slices.DeleteFunc(append([]string{k.Output}, k.Paths...), k.isMounted), []job{
		{prepare, "", false, k.command(literal, "--prepare")},
		{shards, prepare, true, k.command(literal, offline, fmt.Sprintf("--shard=$(JOB_COMPLETION_INDEX)/%d", k.Shards))},
		{finish, shards, false, k.command(literal, offline)},
	}})
}

func (k Kubernetes) isMounted(name string) bool {
	if !filepath.IsAbs(name) {
		name = filepath.Join(k.Dir, name)
	}
	below, err := filepath.Rel(k.Dir, name)
	return err == nil && filepath.IsLocal(below)
}
