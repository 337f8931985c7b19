package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	plotWidth, height = 430, 330 // points
	margin            = 10
	labelRoom         = 18
	barErrors         = 2 // standard errors on each side
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {0, 0, 0, 255},
}

var dashes = [][]vg.Length{nil, {5, 3}, {1.5, 2.5}}

// SVG draws c, with the legend beside it.
func (c Chart) SVG() ([]byte, error) {
	p, legend := plot.New(), plot.NewLegend()
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	p.Add(grid)
	c.Y.Log = c.Y.Log && slices.ContainsFunc(c.Series, func(s Series) bool { return len(c.drawable(s).XYs) > 0 })
	for _, s := range c.Series {
		if err := c.addSeries(p, &legend, s); err != nil {
			return nil, err
		}
	}
	if !c.Y.Log {
		p.Y.Min, p.Y.Max = 0, max(p.Y.Max, 1e-290)
	}
	c.X.style(&p.X)
	c.Y.style(&p.Y)
	legend.TextStyle.Font, legend.Top, legend.Left, legend.Padding, legend.ThumbnailWidth = sans(10), true, true, 4, 28

	heading := p.Title.TextStyle
	heading.XAlign, heading.Font = draw.XLeft, sans(9)
	note := c.Note + ". Bars: ±2 standard errors."
	legendWidth := legend.Rectangle(draw.Canvas{}).Size().X
	width := max(plotWidth+legendWidth+margin, heading.Width(note)) + 2*margin
	svg := newCanvas(width, height)
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())
	page.FillText(heading, vg.Point{X: margin, Y: height - 28}, note)
	heading.Font = sans(13)
	page.FillText(heading, vg.Point{X: margin, Y: height - margin}, c.Title)
	// The library misplaces the label of a logarithmic axis, so labels are drawn here.
	frame := draw.Crop(page, margin+labelRoom, -legendWidth-2*margin, margin+labelRoom, -50)
	p.Draw(frame)
	middle := p.DataCanvas(frame)
	heading.Font, heading.XAlign = sans(11), draw.XCenter
	page.FillText(heading, vg.Point{X: middle.Center().X, Y: margin + labelRoom - 4}, c.X.label())
	heading.Rotation = math.Pi / 2
	page.FillText(heading, vg.Point{X: margin, Y: middle.Center().Y}, c.Y.label())
	legend.Draw(draw.Crop(page, width-legendWidth-margin, 0, 0, -50))
	return svg.bytes()
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// drawable leaves out what a logarithmic axis cannot show.
func (c Chart) drawable(s Series) (points plotutil.ErrorPoints) {
	for _, p := range s.Points {
		if c.X.Log && p.X <= 0 || c.Y.Log && p.Y < 1e-290 {
			continue
		}
		below := min(barErrors*p.StdError, math.Abs(p.Y))
		if c.Y.Log {
			below = min(below, 0.9*p.Y)
		}
		points.XYs = append(points.XYs, plotter.XY{X: p.X, Y: p.Y})
		points.YErrors = append(points.YErrors, struct{ Low, High float64 }{below, barErrors * p.StdError})
	}
	return points
}

func (c Chart) addSeries(p *plot.Plot, legend *plot.Legend, s Series) error {
	points := c.drawable(s)
	line, marks, err := plotter.NewLinePoints(points)
	if err != nil {
		return err
	}
	colour := palette[s.Colour%len(palette)]
	line.Color, line.Width, line.Dashes = colour, 1.2, dashes[s.Dash%len(dashes)]
	if len(points.XYs) == 0 {
		legend.Add(s.Name+" (all 0)", line)
		return nil
	}
	p.Add(line)
	if s.Points[0].Samples == 0 {
		legend.Add(s.Name, line)
		return nil
	}
	bars, err := plotter.NewYErrorBars(points)
	if err != nil {
		return err
	}
	bars.Color, bars.Width, bars.CapWidth = colour, 0.6, 3
	marks.Color, marks.Radius, marks.Shape = colour, 2, plotutil.Shape(s.Colour)
	p.Add(bars, marks)
	legend.Add(s.Name, line, marks)
	return nil
}

func (a Axis) label() string {
	if a.Log {
		return a.Label + " (log scale)"
	}
	return a.Label
}

func (a Axis) style(axis *plot.Axis) {
	axis.Tick.Label.Font = sans(9)
	if !a.Log || axis.Min > axis.Max {
		axis.Tick.Marker = plot.TickerFunc(roundTicks)
		return
	}
	axis.Min, axis.Max = axis.Min/1.15, axis.Max*1.15
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
}

// roundTicks steps by 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/8)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	first := math.Ceil(low/step - 1e-9)
	for i := 0.0; i < 10 && (first+i)*step <= high+step*1e-9; i++ {
		ticks = append(ticks, tick(min(max((first+i)*step, low), high)))
	}
	return ticks
}

// logTicks marks powers of ten, and 2 and 5 times them where there is room.
func logTicks(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Floor(math.Log10(low))), int(math.Ceil(math.Log10(high)))
	factors := []float64{1}
	if high/low < 2000 {
		factors = []float64{1, 2, 5}
	}
	for power := first; power <= last; power += 1 + (last-first)/12 {
		for _, factor := range factors {
			if value := factor * math.Pow10(power); value >= low && value <= high {
				ticks = append(ticks, tick(value))
			}
		}
	}
	if len(ticks) < 2 {
		return roundTicks(low, high)
	}
	return ticks
}

func tick(value float64) plot.Tick {
	return plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 6, 64)}
}
