//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

// awkward is a name that a shell, or Slurm, would make much of.
const awkward = `it's a "run" $(touch expanded) %a #1; \ *`

func output(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), name, args...).Output()
	if err != nil {
		t.Fatalf("%s %q: %v", name, args, err)
	}
	return strings.TrimSpace(string(out))
}

func TestScriptKeepsNamesAsText(t *testing.T) {
	t.Chdir(t.TempDir())
	code, out := awkward+"\n.coo", "-"+awkward+".json"
	output(t, "nbfer", "convert", "beidou-b1c-sf3", "--to=coo", "--out", code)
	flags := []string{code, "--esn0=3.5,4", "--modulation=qam16", "--schedule=flooding", "--iters=3", "--seed=9", "--errors=0", "--frames=1e2"}
	script := output(t, "nbfer", slices.Concat([]string{"submit", "--dry-run", "--shards=3", "--out", out}, flags)...)
	for task := range 3 {
		t.Setenv("SLURM_ARRAY_TASK_ID", fmt.Sprint(task))
		output(t, "sh", "-c", script)
	}
	if got, want := countsOf(t, "merge", "./"+out), countsOf(t, append([]string{"sim"}, flags...)...); !reflect.DeepEqual(got, want) {
		t.Errorf("the tasks counted %+v, want %+v", got, want)
	}
	if files, _ := filepath.Glob("*"); len(files) != 3 {
		t.Errorf("got the files %q, want the code, the result and its shards", files)
	}
}

// needSlurm skips a test unless .ci/slurm runs it, so that no test job reaches a real cluster.
func needSlurm(t *testing.T) {
	t.Helper()
	if os.Getenv("NBFER_TEST_SLURM") == "" {
		t.Skip("NBFER_TEST_SLURM is not set; .ci/slurm starts a Slurm and runs this test")
	}
	t.Chdir(t.TempDir())
}

func TestSlurmRequeuedTaskResumes(t *testing.T) {
	needSlurm(t)
	// Each task gets about two seconds of work, to be caught in the middle of.
	frames := 8 * countsOf(t, simArgs("sim", "--errors=0", "--time=500ms")...)[0].Frames
	limits := []string{"--errors=0", fmt.Sprint("--frames=", frames)}
	out := awkward + ".json"
	job := output(t, "nbfer", simArgs("submit", append(limits, "--shards=2", "--checkpoint=50ms", "--out", out, "--", "--job-name", awkward)...)...)
	if names := output(t, "squeue", "--noheader", "--format=%j", "--jobs", job); !strings.HasPrefix(names, awkward) {
		t.Errorf("the job is named %q, want %q", names, awkward)
	}

	shard := filepath.Join(out+".shards", "0.json")
	awaitFrames(t, shard, 0)
	output(t, "scontrol", "requeue", job+"_0")
	for deadline := time.Now().Add(3 * time.Minute); output(t, "squeue", "--noheader") != ""; time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the job did not end")
		}
	}
	if log, err := os.ReadFile("slurm-" + job + "_0.out"); strings.Count(string(log), "nbfer: interrupted") != 1 {
		t.Errorf("task 0 was not interrupted once: %v\n%s", err, log)
	}
	if got, want := countsOf(t, "merge", out), countsOf(t, simArgs("sim", limits...)...); !reflect.DeepEqual(got, want) {
		t.Errorf("the tasks counted %+v, want %+v", got, want)
	}
}

func TestSlurmTasksStopTogether(t *testing.T) {
	needSlurm(t)
	// The node runs two tasks at a time. Those that follow find enough errors in the pool.
	for _, c := range []struct{ errors, shards uint64 }{{50, 4}, {200, 3}} {
		got := countsOf(t, simArgs("submit", fmt.Sprint("--errors=", c.errors), fmt.Sprint("--shards=", c.shards), "--out=run.json", "--wait")...)
		if errors := got[0].FrameErrors; errors < c.errors || errors > 2*c.errors {
			t.Errorf("%d errors, want %d to twice that", errors, c.errors)
		}
	}
}

func TestSlurmFailuresAreReported(t *testing.T) {
	needSlurm(t)
	for want, args := range map[string][]string{
		"invalid partition": {"--", "--partition=none"},
		"a task failed":     {"--wait", "--program=false"},
	} {
		submit := exec.CommandContext(t.Context(), "nbfer", simArgs("submit", append([]string{"--shards=1", "--out=run.json"}, args...)...)...)
		if out, err := submit.CombinedOutput(); submit.ProcessState.ExitCode() != exitFailure || !strings.Contains(string(out), want) {
			t.Errorf("got %v, want status %d and %q in\n%s", err, exitFailure, want, out)
		}
	}
}
