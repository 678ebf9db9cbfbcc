package stochvol

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/reprise/reprise/experiments/internal/training"
	"github.com/reprise/reprise/inference/vsmc"
	"github.com/reprise/reprise/models/statespace"
	volatility "github.com/reprise/reprise/models/stochvol"
	"github.com/reprise/reprise/numerics/rng"
	"github.com/reprise/reprise/pipeline/op"
)

// zeroRule is the treatment of exact zeros, which fitting and scoring share.
type zeroRule struct {
	Zeros string `param:"zeros" default:"missing" oneof:"missing,keep" help:"what a return of exactly zero is; kept zeros, if many, drive the variance towards zero"`
}

func (z zeroRule) panel(ctx *op.Context, cells []cell, names []string) (*panel, error) {
	data, err := newPanel(cells, names)
	if err == nil && z.Zeros == "missing" {
		if count := data.dropZeros(); count > 0 {
			ctx.Notef("Returns of exactly zero are treated as missing: %d of %d.", count, len(cells))
		}
	}
	return data, err
}

type fitParams struct {
	training.Params
	zeroRule
	Prior           string `param:"prior" default:"centred" oneof:"centred,paper" help:"the N(0, 10) prior on each level is centred on the series' log mean square, so that units do not matter, or on 0 as in the paper"`
	Stretch         int    `param:"stretch" default:"100" min:"0" help:"steps in each iteration, taken in turn with the particles carried over; 0 takes all"`
	Holdout         int    `param:"holdout" min:"0" help:"last steps to leave out of training and score"`
	Draws           int    `param:"draws" default:"20" min:"1" help:"draws from q, each with its own filter, for the states and the holdout"`
	FilterParticles int    `param:"filter_particles" default:"200" min:"1" max:"100000" help:"particles of those filters"`
	Lag             int    `param:"lag" default:"20" min:"0" help:"the state at t uses the returns up to t + lag; 0 gives filtering"`
}

type fitInputs struct {
	Returns []cell `table:"returns" help:"the returns, in long form"`
}

type estimated struct {
	Name      string `col:"name" help:"such as mu[Euro] or correlation[Euro,Japan]"`
	Parameter string `col:"parameter" help:"of the log variance: mu, its level; a, its persistence; sigma, the standard deviation of its shocks; correlation, that of two series' shocks"`
	Series    string `col:"series" help:"its series"`
	Other     string `col:"other" help:"the second series of a correlation"`
	training.Summary
}

type state struct {
	T      int     `col:"t" help:"time step"`
	Series string  `col:"series" help:"name of the series"`
	Mean   float64 `col:"mean" help:"mean of the log variance"`
	SD     float64 `col:"sd" help:"its standard deviation"`
}

type heldOut struct {
	T          int     `col:"t" help:"time step"`
	LogDensity float64 `col:"log_density" help:"log density of the step's returns given all earlier ones"`
	Constant   float64 `col:"constant" help:"the same when each series keeps its training mean square as variance"`
}

type fitted struct {
	Params  []estimated       `table:"params" help:"the static parameters"`
	States  []state           `table:"states" help:"the log variances"`
	Holdout []heldOut         `table:"holdout" help:"scores of the held-out steps that have a return"`
	Trace   []training.Record `table:"trace" help:"the bound during training"`
	Factors []factor          `table:"factors" help:"the fitted model, for stochvol.predict and stochvol.draws"`
}

// fitMemory counts the batches that the tape keeps for each step, and the rows.
func fitMemory(p fitParams, in fitInputs) int64 {
	series, cells := int64(len(seriesOf(in.Returns))), int64(len(in.Returns))
	taped := cells
	if p.Stretch > 0 {
		taped = min(cells, series*int64(p.Stretch))
	}
	return 8*12*taped*int64(p.Particles) + 300*cells + 8*summaryDraws*series*series
}

func fit(ctx *op.Context, p fitParams, in fitInputs) (out fitted, err error) {
	data, err := p.panel(ctx, in.Returns, seriesOf(in.Returns))
	if err != nil {
		return out, err
	}
	steps := len(data.values) - p.Holdout
	if steps < 1 {
		return out, fmt.Errorf("a holdout of %d leaves none of the %d steps to learn from", p.Holdout, len(data.values))
	}
	if err := data.checkVariation(steps); err != nil {
		return out, err
	}
	start, err := volatility.Start(data.values[:steps])
	if err != nil {
		return out, err
	}
	random := rng.New(ctx.Seed)
	estimate, trace, err := p.train(ctx, start, data.values[:steps], random.Split(0))
	if err != nil {
		return out, err
	}
	out.Trace, out.Factors = trace, encodeEstimate(estimate, data.names)

	model, err := volatility.New(start, data.values)
	if err != nil {
		return out, err
	}
	out.Params = summarise(model, estimate, data.names, random.Split(1))
	draws := estimate.Draws(p.Draws, random.Split(2))
	sampler := vsmc.Sampler{Particles: p.FilterParticles, ResampleBelow: 0.5, Systematic: true}
	smoothed, err := sampler.Smooth(ctx, model, draws, 0, p.Lag, random.Split(3))
	if err != nil {
		return out, err
	}
	ctx.Notef("The filters for the states kept a mean effective sample size of %.0f of %d particles.", smoothed.ESS, p.FilterParticles)
	for n := range data.values {
		for i, name := range data.names {
			out.States = append(out.States, state{data.first + n, name, smoothed.Mean[n][i], smoothed.SD[n][i]})
		}
	}
	if p.Holdout == 0 {
		return out, nil
	}
	predictions, err := sampler.Predict(ctx, model, draws, 0, 1, random.Split(4))
	for _, prediction := range predictions {
		if n := prediction.Index; n >= steps && data.observed(n) {
			out.Holdout = append(out.Holdout, heldOut{data.first + n, prediction.LogDensity, data.constantVariance(n, start.Level)})
		}
	}
	return out, err
}

// train learns from the returns. For a centred prior it works in units of each
// series' root mean square, and converts the levels and the bound back.
func (p fitParams) train(ctx *op.Context, start volatility.Parameters, returns [][]float64, random *rng.Stream) (*vsmc.Estimate, []training.Record, error) {
	shift := make([]float64, len(start.Level))
	if p.Prior == "centred" {
		shift, start.Level = start.Level, shift
	}
	var logJacobian float64
	scaled := make([][]float64, len(returns))
	for n, row := range returns {
		for i, y := range row {
			scaled[n] = append(scaled[n], y*math.Exp(-shift[i]/2))
			if !math.IsNaN(y) {
				logJacobian -= shift[i] / 2
			}
		}
	}
	model, err := volatility.New(start, scaled)
	if err != nil {
		return nil, nil, err
	}
	options := p.Options()
	options.Stretch = p.Stretch
	estimate, trace, err := p.Run(ctx, model, options, random, nil)
	if err != nil {
		return nil, nil, err
	}
	for i := range shift {
		estimate.Factors[0].Location[i] += shift[i]
	}
	for i := range trace {
		trace[i].Bound += logJacobian
	}
	return estimate, trace, nil
}

// summaryDraws is the number of draws that describe a function of L.
const summaryDraws = 2000

// summarise describes μ and a exactly, and L by what it means: the standard
// deviations and correlations of the shocks.
func summarise(model *volatility.Model, e *vsmc.Estimate, names []string, random *rng.Stream) (rows []estimated) {
	add := func(parameter, series, other string, s training.Summary) {
		label := series
		if parameter == "correlation" {
			label += "," + other
		}
		rows = append(rows, estimated{parameter + "[" + label + "]", parameter, series, other, s})
	}
	for _, f := range e.Factors[:2] {
		for i, name := range names {
			add(f.Name, name, "", training.Summarise(f, i))
		}
	}
	draws := []statespace.Values{e.Mean()}
	if e.Factors[0].Scale != nil {
		draws = e.Draws(summaryDraws, random)
	}
	covariances := make([]*mat.SymDense, len(draws))
	for d, values := range draws {
		covariances[d] = model.Static(values).Covariance()
	}
	describe := func(of func(cov *mat.SymDense) float64) training.Summary {
		x := make([]float64, len(draws))
		for d, cov := range covariances {
			x[d] = of(cov)
		}
		if len(x) == 1 {
			return training.Summary{Estimate: x[0]}
		}
		slices.Sort(x)
		mean, sd := stat.MeanStdDev(x, nil)
		return training.Summary{Estimate: mean, SD: &sd,
			Low: new(stat.Quantile(0.025, stat.Empirical, x, nil)), High: new(stat.Quantile(0.975, stat.Empirical, x, nil))}
	}
	for i, name := range names {
		add("sigma", name, "", describe(func(c *mat.SymDense) float64 { return math.Sqrt(c.At(i, i)) }))
	}
	for i, name := range names {
		for j := i + 1; j < len(names); j++ {
			add("correlation", name, names[j], describe(func(c *mat.SymDense) float64 { return c.At(i, j) / math.Sqrt(c.At(i, i)*c.At(j, j)) }))
		}
	}
	return rows
}
