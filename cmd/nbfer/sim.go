package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"time"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/nbfer/nbfer/bench"
	"github.com/nbfer/nbfer/bench/result"
	"github.com/nbfer/nbfer/internal/longrun"
)

func init() { subcommands = append(subcommands, simCommand) }

func simCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sim CODE",
		Short: "Measure a code's frame and bit error rates",
		Long: `Measure a code's frame and bit error rates, on every core.

A point ends at the first of --errors, --frames and --time. With --out, the same
command again resumes the run, and higher limits or more points extend it.`,
		Example: `  nbfer sim beidou-b1c-sf2 --ebn0 1:0.25:1.75
  nbfer sim beidou-b2a --ebn0 3 --frames 1e10 --out floor.json
  nbfer sim beidou-b2b --channel rayleigh --modulation qam64 --esn0 12,12.5,13`,
		Args: oneCode,
	}
	f := addSimFlags(cmd, 5*time.Second)
	cmd.Flags().Var(&f.options.Shard, "shard", "run only the frames whose index is I modulo N")
	cmd.Flags().StringVar(&f.options.Pool, "pool", "", "merge into this result `FILE` at each checkpoint, and count its errors towards --errors")
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if pool := f.options.Pool; pool != "" && (f.options.Path == "" || filepath.Clean(pool) == filepath.Clean(f.options.Path)) {
			return errors.New("--pool needs --out with another file, which is this shard's own")
		}
		points, err := f.resolve(cmd, args[0])
		if err != nil {
			return err
		}
		return simulate(cmd, f, result.NewRun(codeName(args[0]), f.config), points, *asJSON)
	}
	return cmd
}

func simulate(cmd *cobra.Command, f *simFlags, run *result.Run, points []float64, asJSON bool) error {
	simulator, err := bench.New(f.config)
	if err != nil {
		return err
	}
	f.options.Machine = result.Machine{
		Program: programVersion(), CPU: cmp.Or(cpuid.CPU.BrandName, runtime.GOARCH), Backend: simulator.Backend().String(),
	}
	session, err := longrun.Start(run, simulator, f.options)
	if err != nil {
		return explainResultError(err)
	}
	noteOtherVersion(cmd, run)

	report := newRunReport(cmd, run, asJSON)
	report.Backend, report.Threads = simulator.Backend().String(), simulator.Threads()
	report.begin()
	for _, point := range points {
		bar := newProgressBar(cmd, fmt.Sprint(run.Settings.Channel.Axis, " ", point))
		err = session.Run(cmd.Context(), point, bar.update)
		bar.remove()
		report.add(run.Point(point))
		if err != nil {
			break
		}
		if len(run.Point(point).Ranges) == 0 {
			notice(cmd, "no frame finished at %s %g within the limits", run.Settings.Channel.Axis, point)
		}
	}
	// A failure to save matters more than the interruption that led to it.
	err = cmp.Or(session.Close(cmd.Context()), err)
	return cmp.Or(failed(err), report.end(), f.draw(cmd, run))
}

func noteOtherVersion(cmd *cobra.Command, run *result.Run) {
	for _, m := range run.Machines {
		if m.Program != programVersion() {
			notice(cmd, "the run has frames from nbfer %s; this is %s, which may decode some differently", m.Program, programVersion())
			return
		}
	}
}

// explainResultError adds the remedy, or the exit status, to an error from opening or saving a result file.
func explainResultError(err error) error {
	if errors.Is(err, result.ErrDifferent) {
		return fmt.Errorf("%w; give its settings, or another --out", err)
	}
	if errors.As(err, &longrun.SaveError{}) {
		return failed(err)
	}
	return err
}
