package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strconv"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/cluster"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

func (f *submitFlags) forKubernetes(s cluster.Study) (cluster.Kubernetes, error) {
	k := cluster.Kubernetes{Study: s, Image: f.image, Claim: f.claim, User: os.Getuid(), Group: os.Getgid(), Options: f.kubectl}
	if f.user == "" {
		return k, nil
	}
	userText, groupText, _ := strings.Cut(f.user, ":")
	user, errUser := strconv.ParseUint(userText, 10, 31)
	group, errGroup := strconv.ParseUint(groupText, 10, 31)
	if errUser != nil || errGroup != nil {
		return k, usageErrorf("--user is a numeric user and group, such as 1000:1000, not %q", f.user)
	}
	k.User, k.Group = int(user), int(group)
	return k, nil
}

func (f *submitFlags) submitToKubernetes(ctx context.Context, s cluster.Study, out io.Writer, log *slog.Logger) error {
	k, err := f.forKubernetes(s)
	if err != nil {
		return err
	}
	for _, path := range k.Unmounted() {
		if path == s.Output {
			return usageErrorf("the pods mount only the working folder, so results in %s would be lost; choose another -o", path)
		}
		log.Warn("the pods will not see this path, which is outside the working folder", "path", path)
	}
	before, _ := store.ReadManifest(s.Output) // nil if there is no earlier run
	if err := k.Run(ctx, out, log); errors.Is(err, context.Canceled) {
		return fmt.Errorf("%w; the current Job goes on, but the next will not start until you submit again", errInterrupted)
	} else if err != nil {
		return err
	}
	if err := verifyNewRun(s.Output, before); err != nil {
		return fmt.Errorf("the Jobs are complete, but this machine does not see their results; is the claim %s mounted at %s? %w", f.claim, s.Dir, err)
	}
	return printResults(out, s.Output)
}
