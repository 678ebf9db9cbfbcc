package scene

import (
	"image/color"

	"gonum.org/v1/plot/vg"
)

// A canvasPainter draws lines and fills on any of gonum's canvases, whose y grows upwards.
type canvasPainter struct {
	cursor
	canvas vg.Canvas
	height float64
}

func (p *canvasPainter) point(q Point) vg.Point {
	return vg.Point{X: vg.Length(round(q.X + p.origin.X)), Y: vg.Length(round(p.height - q.Y - p.origin.Y))}
}

func (p *canvasPainter) path(lines [][]Point, closeAll bool) vg.Path {
	var path vg.Path
	for _, line := range lines {
		for i, point := range line {
			if i == 0 {
				path.Move(p.point(point))
			} else {
				path.Line(p.point(point))
			}
		}
		if closed(line) || closeAll && len(line) > 0 {
			path.Close()
		}
	}
	return path
}

func (p *canvasPainter) stroke(pen Pen, lines [][]Point) {
	dash := make([]vg.Length, len(pen.Dash))
	for i, length := range pen.Dash {
		dash[i] = vg.Length(length)
	}
	p.canvas.SetColor(pen.Color)
	p.canvas.SetLineWidth(vg.Length(pen.Width))
	p.canvas.SetLineDash(dash, 0)
	p.canvas.Stroke(p.path(lines, false))
}

func (p *canvasPainter) fill(c color.NRGBA, rings [][]Point) {
	p.canvas.SetColor(c)
	p.canvas.Fill(p.path(rings, true))
}
