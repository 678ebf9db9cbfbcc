package plan_test

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/pipeline/dataset"
	"github.com/reprise/reprise/pipeline/internal/plan"
	"github.com/reprise/reprise/pipeline/op"
)

type params struct {
	N     int       `param:"n" default:"10" min:"1"`
	Rate  float64   `param:"rate" default:"0.5" above:"0"`
	Law   string    `param:"law" default:"normal" oneof:"normal,uniform"`
	Rates []float64 `param:"rates"`
	Path  op.File   `param:"path"`
	Set   string    `param:"set"`
}

func (p *params) Check() error {
	if p.N == 13 {
		return op.ParamErrorf("n", "is unlucky")
	}
	return nil
}

type row struct {
	X float64 `col:"x"`
}

type inputs struct {
	A []row `table:"a,optional"`
	B []row `table:"b,optional"`
	Y []struct {
		Y float64 `col:"y"`
	} `table:"y,optional"`
}

type outputs struct {
	Rows []row `table:"rows"`
}

func define(name string, deterministic bool) *op.Op {
	return op.New(op.Spec[params, inputs, outputs]{
		Name: name, Deterministic: deterministic,
		Run:    func(*op.Context, params, inputs) (outputs, error) { return outputs{}, nil },
		Memory: func(p params, _ inputs) int64 { return int64(p.N) },
		Datasets: func(p params) []dataset.Dataset {
			if p.Set == "" {
				return nil
			}
			return []dataset.Dataset{{Name: p.Set, Optional: p.Set == "optional"}}
		},
	})
}

var ops = []*op.Op{define("draw", false), define("read", true)}

const shared = `
[step.base]
op = "draw"
sweep = { n = [1, 2] }
[step.unused]
op = "draw"
[profile.quick]
"base.n" = [1]`

func load(text string, r plan.Request) (*plan.Plan, error) {
	r.Ops, r.Experiments = ops, []string{"e"}
	r.Source = func(name string) ([]byte, bool) {
		source, ok := map[string]string{"e": text, "p/shared": shared}[name]
		return []byte(source), ok
	}
	return plan.Load(r)
}

func mustLoad(t rapid.TB, text string, r plan.Request) *plan.Plan {
	t.Helper()
	p, err := load(text, r)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func lastStep(p *plan.Plan) string {
	var cells []string
	for _, t := range p.Steps[len(p.Steps)-1].Tasks {
		cells = append(cells, t.Where())
	}
	return strings.Join(cells, "; ")
}

func TestExpansion(t *testing.T) {
	const a = "[step.a]\nop = 'draw'\n"
	const b = "\n[step.b]\nop = 'draw'\n"
	const c = "\n[step.c]\nop = 'read'\n"
	for name, test := range map[string]struct {
		text    string
		request plan.Request
		want    string
	}{
		"grid":       {text: a + "sweep = {n = [1, 2], rate = [0.1, 1]}", want: "n=1 rate=0.1; n=1 rate=1; n=2 rate=0.1; n=2 rate=1"},
		"cases":      {text: a + "cases = [{n = 1, law = 'uniform'}, {n = 2}]", want: "n=1 law=uniform; n=2 law=normal"},
		"exclude":    {text: a + "sweep = {n = [1, 2, 13], rate = [1, 2]}\nexclude = [{n = [2, 13]}, {n = 1, rate = 2.0}]", want: "n=1 rate=1"},
		"replicates": {text: a + "replicates = 2" + b + "each = {a = 'a.rows'}\nreplicates = 1", want: "replicate=1 b_replicate=1; replicate=2 b_replicate=1"},
		"join": {
			text: a + "sweep = {n = [1, 2]}" + b + "each = {a = 'a.rows'}\nsweep = {rate = [1, 2]}\nexclude = {n = 2, rate = 1}" + c + "each = {a = 'a.rows', b = 'b.rows'}",
			want: "n=1 rate=1; n=1 rate=2; n=2 rate=2",
		},
		"product": {text: a + "sweep = {n = [1, 2]}" + b + "sweep = {rate = [3]}" + c + "each = {a = 'a.rows', b = 'b.rows'}", want: "n=1 rate=3; n=2 rate=3"},
		"gather":  {text: a + "sweep = {n = [1, 2]}" + b + "all = {a = 'a.rows'}\nsweep = {n = [5]}", want: "n=5"},
		"profile": {
			text:    a + "sweep = {n = [1, 2]}\n[profile.quick]\n'a.n' = 7\na.rate = [1, 2]\n'a.rates' = [1, 2]",
			request: plan.Request{Profile: "quick"}, want: "n=7 rate=1; n=7 rate=2",
		},
		"flags over the profile": {
			text:    a + "params = {n = 3}\n[profile.quick]\n'a.replicates' = 9",
			request: plan.Request{Profile: "quick", Sets: []string{"a.replicates=1"}, Sweeps: []string{"e:a.n=1e3, 4"}}, want: "n=1000 replicate=1; n=4 replicate=1",
		},
		"set merges cases": {text: a + "cases = [{n = 1, rate = 1}, {n = 2, rate = 1}]", request: plan.Request{Sets: []string{"a.n=4"}}, want: "rate=1 n=4"},
		"sweep of lists":   {text: a, request: plan.Request{Sweeps: []string{"a.rates=[1,2],[3]"}}, want: "rates=1,2; rates=3"},
		"other experiment": {text: a + "each = {a = 'p/shared:base.rows'}\n[profile.quick]", request: plan.Request{Profile: "quick"}, want: "n=1"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := lastStep(mustLoad(t, test.text, test.request)); got != test.want {
				t.Errorf("got %s\nwant %s", got, test.want)
			}
		})
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	const a = "[step.a]\nop = 'draw'\n"
	const script = "[step.a]\nop = 'exec'\ncommand = ['true']\noutputs = ['d']\n"
	thousand := "["
	for i := range 1000 {
		thousand += fmt.Sprint(20+i, ",")
	}
	thousand += "]"
	for text, want := range map[string]string{
		"titel = 'x'\n" + a:                          `e.toml:1: unknown key "titel" in the file; did you mean "title"?`,
		a + "sweeps = {}":                            `e.toml:3: unknown key "sweeps" in step a; did you mean "sweep"?`,
		"[step.a]\nop = 'drwa'":                      `e.toml:2: unknown op "drwa"; did you mean "draw"?`,
		a + "[step.a.params]\nn = 1\nrat = 2":        `e.toml:5: the op draw has no parameter "rat"; did you mean "rate"?`,
		a + "sweep = {n = [\n1,\n0]}":                "e.toml:5: n must be at least 1, not 0",
		a + "params = {n = 1.5}":                     "e.toml:3: n must be a whole number",
		a + "params = {rate = nan}":                  "e.toml:3: rate must be finite",
		a + "params = {law = 'norml'}":               `did you mean "normal"?`,
		a + "params = {n = [1, 2]}":                  "use sweep",
		a + "\nparams = {n = 13}":                    "e.toml:4: n is unlucky",
		a + "params = {path = 'absent.csv'}":         "e.toml:3: path: there is no file",
		a + "params = {n = 2000000}":                 "needs about 1.91 MiB of memory",
		a + "sweep = {n = [1000, 1e3]}":              "has the value 1000 twice",
		a + "sweep = {n = []}":                       "at least one value",
		a + "params = {n = 1}\nsweep = {n = [2]}":    "e.toml:4: n is in both params and sweep",
		a + "replicates = 0":                         "e.toml:3: replicates must be at least 1",
		a + "sweep = {n = [1]}\nexclude = [{m = 1}]": `e.toml:4: step a has no coordinate "m"`,
		a + "sweep = {n = [1]}\nexclude = [{n = 1}]": "no task",
		a + "each = {a = 'b.rows'}":                  `e.toml:3: unknown step "b"`,
		a + "each = {a = 'a.row'}":                   `did you mean "rows"?`,
		a + "each = {y = 'p/shared:base.rows'}":      `e.toml:3: the input y needs a column "y"`,
		a + "each = {a = 'p/share:base.rows'}":       `e.toml:3: "p/share" is neither a file nor a built-in`,
		a + "[profile.other]\n'a.m' = 1":             `e.toml:4: the op draw has no parameter "m"`,
		a + "[figure.'../x']":                        "e.toml:3: \"../x\" cannot name a figure",
		"[step.'a b']\nop = 'draw'":                  "cannot name a step",
		"title = 'x'":                                "declares nothing",
		"[step.a]\nop = 'exec'\noutputs = ['d']":     "needs a command",
		script + "files = ['absent']":                "e.toml:5: files: absent: there is no such file",
		script + "timeout = 'soon'":                  "e.toml:5: timeout",
		script + "params = {n = 1, N = 2}":           "REPRISE_PARAM_N",
		a + "replicates = 9223372036854775807":       "limit of a million tasks",
		a + "sweep = {n = " + thousand + ", rate = " + thousand + "}\nreplicates = 1000": "limit of a million tasks",
		a + "each = {a = 'b.rows'}\n[step.b]\nop = 'draw'\nall = {a = 'a.rows'}":         "e.toml:6: the steps form a cycle: a needs b needs a",
	} {
		if _, err := load(text, plan.Request{MaxMemory: 1 << 20}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200s\ngave %v\nwant %s", text, err, want)
		}
	}
	for want, request := range map[string]plan.Request{
		`--set b.n=1: unknown step "b"`:             {Sets: []string{"b.n=1"}},
		`--set a.rte=1: the op draw has no`:         {Sets: []string{"a.rte=1"}},
		`--sweep a.n=1,x: n must be a whole number`: {Sweeps: []string{"a.n=1,x"}},
		`write STEP.PARAMETER=VALUE`:                {Sets: []string{"n"}},
		`there is no profile "quick"`:               {Profile: "quick"},
	} {
		if _, err := load(a, request); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gave %v, want %s", request, err, want)
		}
	}
}

// The numbers here may never change: every published result depends on them.
func TestSeedsAreGolden(t *testing.T) {
	p := mustLoad(t, `
seed = 2023
[step.data]
op = "draw"
params = { rate = 1e3, n = 10, law = "uniform" }
replicates = 2
[step.fit]
op = "draw"
each = { a = "data.rows" }
[step.script]
op = "exec"
command = ["true"]
outputs = ["d"]
params = { k = 1.0, name = "x" }
all = { fits = "fit.rows" }`, plan.Request{})
	sum := sha256.Sum256([]byte("seed 2023\nstep data\nreplicate 1\nupstream 0\nlaw=\"uniform\"\nrate=1000\n"))
	if want := binary.BigEndian.Uint64(sum[:]) >> 1; p.Tasks[0].Seed != want {
		t.Errorf("the first seed is %d, and the documented rule gives %d", p.Tasks[0].Seed, want)
	}
	var got []uint64
	for _, task := range p.Tasks {
		got = append(got, task.Seed)
	}
	if want := []uint64{0x65fc2da924555c96, 0x64a148031617260e, 0x4158576f9e0b0161, 0x767834ae1f18b351, 0x46fd4c7c}; !slices.Equal(got, want) {
		t.Errorf("got %#v\nwant %#v", got, want)
	}
}

// seeds maps each task of the last step, by its parameters and those upstream, to its seed.
func seeds(p *plan.Plan) map[string]uint64 {
	all := map[string]uint64{}
	for _, t := range p.Steps[len(p.Steps)-1].Tasks {
		from := t.Parents[0]
		all[fmt.Sprint(t.Cell.Values, from.Cell.Values, from.Replicate)] = t.Seed
	}
	return all
}

func TestGrowingASweepKeepsEverySeed(t *testing.T) {
	list := func(values []int) string { return strings.Join(strings.Fields(fmt.Sprint(values)), ",") }
	property.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfNDistinct(rapid.IntRange(1, 12), 1, 5, rapid.ID).Draw(t, "values")
		replicates := rapid.IntRange(1, 3).Draw(t, "replicates")
		small := seeds(mustLoad(t, fmt.Sprintf(`
			[step.a]
			op = "draw"
			params = { n = %d }
			[step.b]
			op = "draw"
			each = { a = "a.rows" }
			params = { rate = %[1]d.0 }`, values[0]), plan.Request{}))
		large := seeds(mustLoad(t, fmt.Sprintf(`
			[step.b]
			op = "draw"
			each = { a = "a.rows" }
			sweep = { law = ["uniform", "normal"], rate = %s }
			[step.a]
			op = "draw"
			replicates = %d
			sweep = { n = %[1]s }`, list(rapid.Permutation(values).Draw(t, "order")), replicates), plan.Request{}))
		for task, seed := range small {
			if large[task] != seed {
				t.Fatalf("the seed of %s went from %d to %d", task, seed, large[task])
			}
		}
		if distinct := len(slices.Compact(slices.Sorted(maps.Values(large)))); distinct != 2*len(values)*len(values)*replicates {
			t.Fatalf("%d tasks have %d seeds", len(large), distinct)
		}
	})
}

func TestAReaderAddsNothingToSeeds(t *testing.T) {
	var got []uint64
	for i, name := range []string{"one.csv", "two.csv"} {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(name), 0o666); err != nil {
			t.Fatal(err)
		}
		p := mustLoad(t, fmt.Sprintf("[step.in%d]\nop = 'read'\nparams = {path = '%s', n = %d}\n[step.fit]\nop = 'draw'\neach = {a = 'in%[1]d.rows'}", i, path, i+1), plan.Request{})
		got = append(got, p.Tasks[1].Seed)
	}
	if got[0] != got[1] {
		t.Errorf("the seeds differ: %v", got)
	}
}

func TestNothingSimulatedPassesAsReal(t *testing.T) {
	p := mustLoad(t, `
step.grid = { op = "read" }
step.found = { op = "read", params = { set = "found" } }
step.absent = { op = "read", params = { set = "absent" } }
step.optional = { op = "read", params = { set = "optional" } }
step.drawn = { op = "draw", each = { a = "grid.rows" } }
step.fit = { op = "draw", each = { a = "found.rows", b = "grid.rows" } }
step.mixed = { op = "read", each = { a = "found.rows", b = "drawn.rows" } }
step.declared = { op = "draw", each = { a = "fit.rows" }, data = "simulated" }
step.wishful = { op = "draw", each = { a = "absent.rows" }, data = "real" }
step.after = { op = "draw", all = { a = "optional.rows" } }`, plan.Request{})
	missing, err := p.Locate(func(d dataset.Dataset) ([]string, error) {
		return map[string][]string{"found": {"path"}}[d.Name], nil
	})
	if err != nil || len(missing) != 2 {
		t.Fatalf("missing %v, error %v", missing, err)
	}
	want := []plan.Data{plan.NoData, plan.Real, plan.StandIn, plan.StandIn, plan.Simulated, plan.Real, plan.Simulated, plan.Simulated, plan.StandIn, plan.StandIn}
	for i, s := range p.Steps {
		if skipped := s.Name == "optional" || s.Name == "after"; s.Data != want[i] || skipped != (s.Skipped != "") {
			t.Errorf("step %s has %q data, want %q; skipped: %q", s.Name, s.Data, want[i], s.Skipped)
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(shared)
	f.Add("[step.a]\nop='exec'\ncommand=['x']\noutputs=['d']\ncases=[{a=1},{b=[]}]\nexclude={a=1}\n[profile.p]\na.cases=[{}]")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "files") || strings.Contains(text, "replicates") {
			t.Skip("it could walk a large folder, or make a million tasks")
		}
		if p, err := load(text, plan.Request{}); err == nil {
			for id, task := range p.Tasks {
				if task.ID != id || len(task.Coords) != len(task.Step.Coords) {
					t.Fatalf("task %d is malformed: %+v", id, task)
				}
			}
		}
	})
}
