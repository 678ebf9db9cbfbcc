package scene

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"math"
	"slices"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	pngDPI    = 216
	maxPixels = 40e6 // a larger page gets fewer dots to the inch
)

// PNG draws the scene on gonum's image canvas.
func (s *Scene) PNG() ([]byte, error) {
	size := s.Bounds.Size()
	dpi := max(1, min(pngDPI, int(72*math.Sqrt(maxPixels/(size.X*size.Y)))))
	canvas := vgimg.NewWith(vgimg.UseWH(vg.Length(size.X), vg.Length(size.Y)), vgimg.UseDPI(dpi))
	s.paint(&canvasPainter{canvas: canvas, height: size.Y})
	var b bytes.Buffer
	if err := png.Encode(&b, canvas.Image()); err != nil {
		return nil, err
	}
	return withResolution(b.Bytes(), dpi), nil
}

// withResolution adds a pHYs chunk, so that documents import the figure at its size.
func withResolution(file []byte, dpi int) []byte {
	const endOfHeader = 8 + 25
	perMetre := uint32(math.Round(float64(dpi) / 0.0254))
	chunk := []byte("\x00\x00\x00\x09pHYs")
	chunk = append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(chunk, perMetre), perMetre), 1)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	return slices.Insert(file, endOfHeader, chunk...)
}

type canvasPainter struct {
	cursor
	canvas vg.Canvas
	height float64
}

func (p *canvasPainter) point(q Point) vg.Point {
	return vg.Point{X: vg.Length(q.X + p.origin.X), Y: vg.Length(p.height - q.Y - p.origin.Y)}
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
		if closeAll && len(line) > 0 {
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
	// The rasteriser keeps a list for each row of pixels, which is slow when long.
	for batch := range slices.Chunk(lines, 256) {
		p.canvas.Stroke(p.path(batch, false))
	}
}

func (p *canvasPainter) fill(c color.NRGBA, rings [][]Point) {
	p.canvas.SetColor(c)
	p.canvas.Fill(p.path(rings, true))
}

func (p *canvasPainter) discs(c color.NRGBA, radius float64, centers []Point) {
	p.canvas.SetColor(c)
	sides := min(72, 10+int(3*radius))
	outline, ring := make([]Point, sides), make([]Point, sides)
	for i := range outline {
		outline[i] = rotate(Point{radius, 0}, 2*math.Pi*float64(i)/float64(sides))
	}
	for _, center := range centers {
		for i := range ring {
			ring[i] = center.Add(outline[i])
		}
		p.canvas.Fill(p.path([][]Point{ring}, true))
	}
}

// text fills outlines, which stay sharp when turned as the canvas's own glyphs do not.
func (p *canvasPainter) text(t placedText) {
	var path vg.Path
	for _, sp := range t.spans {
		pen := sp.at
		for _, r := range sp.text {
			for _, segment := range sp.face.glyph(sp.face.shown(r)).outline {
				at := func(i int) vg.Point {
					return p.point(t.pivot.Add(rotate(pen.Add(ems(segment.Args[i]).Times(sp.size)), t.angle)))
				}
				switch segment.Op {
				case sfnt.SegmentOpMoveTo:
					path.Move(at(0))
				case sfnt.SegmentOpLineTo:
					path.Line(at(0))
				case sfnt.SegmentOpQuadTo:
					path.QuadTo(at(0), at(1))
				case sfnt.SegmentOpCubeTo:
					path.CubeTo(at(0), at(1), at(2))
				}
			}
			pen.X += sp.size * sp.face.glyph(r).advance
		}
	}
	p.canvas.SetColor(t.color)
	p.canvas.Fill(path)
}

func (p *canvasPainter) image(r Rect, img *image.Paletted) {
	direct := image.NewRGBA(img.Rect) // the canvas scales this type far faster
	draw.Draw(direct, direct.Rect, img, image.Point{}, draw.Src)
	p.canvas.DrawImage(vg.Rectangle{Min: p.point(Point{r.Min.X, r.Max.Y}), Max: p.point(Point{r.Max.X, r.Min.Y})}, direct)
}
