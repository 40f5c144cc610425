package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"path/filepath"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/cluster"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

func (f *submitFlags) forSlurm(s cluster.Study) (cluster.Slurm, error) {
	slurm := cluster.Slurm{Study: s, Options: f.sbatch}
	if !f.memory.given && slurm.HasOwnMemory() {
		slurm.Memory = 0 // sbatch refuses --mem beside --mem-per-cpu
	}
	if strings.Contains(filepath.ToSlash(s.Output), `\`) {
		return slurm, usageErrorf("Slurm cannot write logs below %s, since it drops backslashes from their paths; choose another -o", s.Output)
	}
	return slurm, nil
}

func (f *submitFlags) submitToSlurm(ctx context.Context, s cluster.Study, out io.Writer, log *slog.Logger) error {
	slurm, err := f.forSlurm(s)
	if err != nil {
		return err
	}
	before, _ := store.ReadManifest(s.Output) // nil if there is no earlier run
	jobs, err := slurm.Submit(ctx)
	if cluster.IsMemoryRefusal(err) && !f.memory.given && slurm.Memory > 0 {
		log.Warn("no node offers the default memory, so the jobs request none; see --memory", "default", f.memory.String())
		slurm.Memory = 0
		jobs, err = slurm.Submit(ctx)
	}
	if err != nil {
		return err
	}
	for _, job := range jobs {
		fmt.Fprintln(out, strings.TrimSpace(job.Step+" "+job.ID+" "+job.Cluster))
	}
	if !f.wait {
		return nil
	}
	if err := slurm.Wait(ctx, jobs, log); errors.Is(err, context.Canceled) {
		return fmt.Errorf("%w; the jobs stay in the queue", errInterrupted)
	} else if err != nil {
		return err
	}
	if err := verifyNewRun(s.Output, before); err != nil {
		return fmt.Errorf("a job failed; see %s, then submit again: %w", slurm.LogDir(), err)
	}
	return printResults(out, s.Output)
}
