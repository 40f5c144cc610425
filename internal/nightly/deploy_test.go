//go:build unix

package nightly

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// inDeploy matches a pattern against a file in the folder deploy, and returns the first submatch.
func inDeploy(t *testing.T, name, pattern string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", "deploy", name))
	m := regexp.MustCompile("(?m)" + pattern).FindSubmatch(text)
	if m == nil {
		t.Fatalf("%s has nothing like %s (error %v)", name, pattern, err)
	}
	return string(m[1])
}

func TestServiceHasAUserThatCanWriteItsFiles(t *testing.T) {
	const unit = "valleyfree.service"
	if user, made := inDeploy(t, unit, `^User=(.*)`), inDeploy(t, "valleyfree.sysusers", `^u (\S+)`); user != made {
		t.Errorf("the service runs as %s, but %s is created", user, made)
	}
	if dir := inDeploy(t, unit, `^WorkingDirectory=(.*)`); dir != "/var/lib/"+inDeploy(t, unit, `^StateDirectory=(.*)`) {
		t.Errorf("systemd does not give %s to the user", dir)
	}
	for _, flag := range []string{"-o", "--metrics"} {
		if path := inDeploy(t, unit, `^ExecStart=.* `+flag+` (\S+)`); !filepath.IsLocal(path) {
			t.Errorf("%s %s is outside the working folder", flag, path)
		}
	}
}

func TestCrontabRunsAtFourUTC(t *testing.T) {
	command := inDeploy(t, "crontab", `^30 \* \* \* \* ((?:[^%\n]|\\%)*)$`) // cron ends a command at a bare %
	command = strings.NewReplacer(`\%`, "%", "/var/lib/valleyfree", ".", "/usr/local/bin/pipeline", "echo", ">/dev/null", "").Replace(command)
	for hour, runs := range map[string]bool{"03": false, "04": true, "14": false} {
		out, err := exec.Command("sh", "-c", `date() { [ "$*" = "-u +%H" ] && echo `+hour+"; }; "+command).CombinedOutput()
		if err != nil || strings.HasPrefix(string(out), "run ") != runs {
			t.Errorf("at %s: got %q, %v", hour, out, err)
		}
	}
}
