package cluster

import (
	"crypto/rand"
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
// Indexed Job for the shards, and one that finishes.
type Kubernetes struct {
	Study
	Image string // a container image whose entry point is the pipeline
	Claim string // a ReadWriteMany volume claim that holds the study's folder
	// User and Group own the study's folder. The pods run with these IDs, because the image's
	// own user could not write there. If User is negative, the pods run as the image's user.
	User, Group int
	Options     []string // passed to every kubectl
}

// kubernetesJob is one Job of a submission.
type kubernetesJob struct {
	Kubernetes
	Step, Name string
	After      string // if not empty, the Job starts suspended, and should be resumed after this Job
	Indexed    bool
	RunArgs    []string
	Cache      string // on the shared volume, so that all pods see the same downloads
	Folder     string // the value of folderLabel
}

// folderLabel has the same value on all Jobs that write to one output folder.
const folderLabel = "valleyfree/folder"

// JSON is valid YAML, so every user-supplied string is inserted as a JSON value to escape it.
//
// The exit codes 2 and 3 mean wrong usage and unusable input, which a retry cannot repair. The
// limits are stated because a LimitRange would otherwise set them, possibly below the requests.
var jobTemplate = template.Must(template.New("job").Funcs(template.FuncMap{"json": asJSON}).Parse(`---
{{- if .After}}
# This resumes the Job if the previous one is complete, and fails at once otherwise:
# kubectl wait --for=condition=complete --timeout=0 job/{{.After}} &&
#   kubectl patch job {{.Name}} -p '{"spec":{"suspend":false}}'
{{- end}}
apiVersion: batch/v1
kind: Job
metadata:
  name: {{.Name}}
  labels: {app.kubernetes.io/name: valleyfree, ` + folderLabel + `: {{.Folder}}}
spec:
{{- if .After}}
  suspend: true
{{- end}}
{{- if .Indexed}}
  completionMode: Indexed
  completions: {{.Shards}}
  parallelism: {{.Shards}}
  backoffLimitPerIndex: 2
{{- else}}
  backoffLimit: 2
{{- end}}
  podFailurePolicy:
    rules:
      - {action: Ignore, onPodConditions: [{type: DisruptionTarget, status: "True"}]}
      - {action: {{if .Indexed}}FailIndex{{else}}FailJob{{end}}, onExitCodes: {containerName: pipeline, operator: In, values: [2, 3]}}
  ttlSecondsAfterFinished: 604800
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        seccompProfile: {type: RuntimeDefault}
{{- if ne .User 0}}
        runAsNonRoot: true
{{- end}}
{{- if ge .User 0}}
        runAsUser: {{.User}}
        runAsGroup: {{.Group}}
        fsGroup: {{.Group}}
        fsGroupChangePolicy: OnRootMismatch
{{- end}}
      containers:
        - name: pipeline
          image: {{json .Image}}
          imagePullPolicy: IfNotPresent
          workingDir: {{json .Dir}}
          args: {{json .RunArgs}}
          env:
            - {name: XDG_CACHE_HOME, value: {{json .Cache}}}
            - {name: TMPDIR, value: /.scratch}
          terminationMessagePolicy: FallbackToLogsOnError
{{- if ne .User 0}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
{{- end}}
          resources:
            requests: {cpu: "{{.CPUs}}"{{if .Memory}}, memory: {{.Memory}}Mi{{end}}}
            limits: {cpu: "{{.CPUs}}"{{if .Memory}}, memory: {{.Memory}}Mi{{end}}}
          volumeMounts:
            - {name: study, mountPath: {{json .Dir}}}
            - {name: scratch, mountPath: /.scratch}
      volumes:
        - name: study
          persistentVolumeClaim: {claimName: {{json .Claim}}}
        - name: scratch
          emptyDir: {}
`))

func asJSON(value any) (string, error) {
	text, err := json.Marshal(value)
	return string(text), err
}

// jobs returns the Jobs of a new submission. Their names have a random
// part, because a Job can be neither changed nor started again.
func (k Kubernetes) jobs() []kubernetesJob {
	literal := strings.NewReplacer("$", "$$").Replace // Kubernetes expands $(NAME) in arguments and variables
	submission := k.name() + "-" + strings.ToLower(rand.Text()[:5])
	job := func(step string, flags ...string) kubernetesJob {
		return kubernetesJob{
			Kubernetes: k, Step: step, Name: submission + "-" + step, Indexed: step == "shards",
			RunArgs: k.command(literal, flags...), Cache: literal(path.Join(k.Dir, ".cache")), Folder: k.name(),
		}
	}
	return []kubernetesJob{
		job("prepare", "--prepare"),
		job("shards", offline, fmt.Sprintf("--shard=$(JOB_COMPLETION_INDEX)/%d", k.Shards)),
		job("finish", offline),
	}
}

// WriteJobs writes the Jobs as YAML. Jobs cannot depend on one another, so the last two start suspended.
func (k Kubernetes) WriteJobs(w io.Writer) error {
	for _, name := range k.Unmounted() {
		if _, err := fmt.Fprintf(w, "# The pods will not see %q, which is outside the claim.\n", name); err != nil {
			return err
		}
	}
	previous := ""
	for _, job := range k.jobs() {
		job.After, previous = previous, job.Name
		if err := jobTemplate.Execute(w, job); err != nil {
			return err
		}
	}
	return nil
}

// Unmounted returns the study's paths, including the output folder, that are outside the claim.
func (k Kubernetes) Unmounted() []string {
	return slices.DeleteFunc(append([]string{k.Output}, k.Paths...), k.isMounted)
}

func (k Kubernetes) isMounted(name string) bool {
	if !filepath.IsAbs(name) {
		name = filepath.Join(k.Dir, name)
	}
	below, err := filepath.Rel(k.Dir, name)
	return err == nil && filepath.IsLocal(below)
}
