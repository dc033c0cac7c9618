package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/nbfer/nbfer/bench"
	"github.com/nbfer/nbfer/bench/channel"
	"github.com/nbfer/nbfer/bench/result"
	"github.com/nbfer/nbfer/decoder"
	"github.com/nbfer/nbfer/internal/longrun"
)

// simFlags are the flags that sim and submit share.
type simFlags struct {
	loader  *codeLoader
	decoder *decoder.Options
	points  map[channel.Axis]*numberList
	config  bench.Config
	options longrun.Options
	plot    string
}

func addSimFlags(cmd *cobra.Command, checkpoint time.Duration) *simFlags {
	f := &simFlags{
		points:  map[channel.Axis]*numberList{channel.EbN0: {}, channel.EsN0: {}, channel.Probability: {}},
		options: longrun.Options{Shard: longrun.Whole, Limits: longrun.Limits{Errors: 100}},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(f.points[channel.EbN0], "ebn0", "Eb/N0 in dB: numbers and FROM:STEP:TO ranges, separated by commas")
	flags.Var(f.points[channel.EsN0], "esn0", "Es/N0 in dB, instead of --ebn0")
	flags.Var(f.points[channel.Probability], "probability", "probability of an error or erasure, for bsc, qsc, bec and qec")
	flags.StringVar((*string)(&f.config.Channel.Kind), "channel", "awgn", "`NAME` of the channel: awgn, rayleigh, bsc, qsc, bec or qec")
	flags.StringVar((*string)(&f.config.Channel.Modulation), "modulation", "", "`NAME` of the modulation: bpsk (the default), or qam4, qam8, ... qam256")
	flags.Var((*wholeNumber)(&f.options.Errors), "errors", "end a point at this many frame errors; 0 for no limit")
	flags.Var((*wholeNumber)(&f.options.Frames), "frames", "end a point at this many frames, such as 1e9")
	flags.DurationVar(&f.options.Time, "time", 0, "end a point after this `DURATION`, such as 10m")
	f.decoder = decoderFlags(cmd)
	flags.Uint64Var(&f.config.Seed, "seed", 1, "seed `N` of the messages and the noise")
	flags.IntVar(&f.config.Threads, "threads", 0, "decode on `N` threads (default: one for each CPU)")
	flags.StringVar(&f.options.Path, "out", "", "keep the run in this result `FILE`, and resume it from there")
	flags.DurationVar(&f.options.Checkpoint, "checkpoint", checkpoint, "`DURATION` between saves of the result file")
	flags.IntVar(&f.options.KeepFailures, "keep-failures", 100, "record the first `N` failed frames of each point, for replay")
	flags.StringVar(&f.plot, "plot", "", "draw the curve to this SVG, PNG or PDF `FILE`")
	f.loader = codeFlags(cmd)
	return f
}

// resolve checks the flags, loads the code into f.config, and returns the points to run.
func (f *simFlags) resolve(cmd *cobra.Command, name string) (points []float64, err error) {
	for axis, list := range f.points {
		if len(*list) == 0 {
			continue
		}
		if points != nil {
			return nil, errors.New("give only one of --ebn0, --esn0 and --probability")
		}
		f.config.Channel.Axis = axis
		for _, point := range *list {
			if !slices.Contains(points, point) {
				points = append(points, point)
			}
		}
	}
	if f.config.Channel, err = f.config.Channel.Resolve(); err != nil {
		return nil, err
	}
	for _, point := range points {
		if err := f.config.Channel.Check(point); err != nil {
			return nil, err
		}
	}
	switch o := f.options; {
	case points == nil && f.config.Channel.Axis == channel.Probability:
		return nil, errors.New("no points to run; give them like --probability 0.1,0.05")
	case points == nil:
		return nil, errors.New("no points to run; give them like --ebn0 1:0.25:2")
	case o.Time < 0:
		return nil, fmt.Errorf("--time %v is negative", o.Time)
	case o.Checkpoint <= 0:
		return nil, fmt.Errorf("--checkpoint %v is not positive", o.Checkpoint)
	case o.KeepFailures < 0:
		return nil, fmt.Errorf("--keep-failures %d is negative", o.KeepFailures)
	case o.Path == "-":
		return nil, errors.New("--out takes a file; --json prints the counts")
	case f.plot != "" && filepath.Clean(o.Path) == filepath.Clean(f.plot):
		return nil, errors.New("--plot would replace the result file that --out names")
	case o.Errors == 0 && o.Frames == 0 && o.Time == 0 && len(points) > 1:
		return nil, errors.New("with --errors 0 the first point would never end; add --frames or --time")
	}
	if f.plot != "" {
		if err := checkPlotPath(f.plot); err != nil {
			return nil, err
		}
	}
	f.config.Decoder = *f.decoder
	f.config.Code, err = f.loader.load(cmd, name)
	return points, err
}

// draw makes the plot, if one was asked for.
func (f *simFlags) draw(cmd *cobra.Command, run *result.Run) error {
	if f.plot == "" {
		return nil
	}
	return plotRun(cmd, f.plot, run)
}

// codeName is what tables and plots call a command's CODE.
func codeName(argument string) string { return filepath.Base(argument) }

// wholeNumber is a count that may be written like 1e9.
type wholeNumber uint64

func (n *wholeNumber) Type() string { return "N" }

func (n *wholeNumber) String() string { return strconv.FormatUint(uint64(*n), 10) }

func (n *wholeNumber) Set(text string) error {
	if exact, err := strconv.ParseUint(text, 10, 64); err == nil {
		*n = wholeNumber(exact)
		return nil
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || x < 0 || x > 1<<63 || x != math.Floor(x) {
		return errors.New("want a whole number, such as 100 or 1e9")
	}
	*n = wholeNumber(x)
	return nil
}
