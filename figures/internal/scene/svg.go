package scene

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/png"
	"math"
)

// SVG writes the scene with its text as text. gonum's own writer names a single
// font, for which most viewers would substitute a serif, and is several times
// as large for a mesh.
func (s *Scene) SVG() ([]byte, error) {
	var p svgPainter
	width, height := number(s.Bounds.Size().X), number(s.Bounds.Size().Y)
	p.printf(`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="%spt" height="%spt" viewBox="0 0 %[1]s %[2]s"`, width, height)
	p.printf(` font-family="Liberation Sans,Arial,Helvetica,sans-serif" text-rendering="geometricPrecision" style="font-kerning:none" stroke-linejoin="round">` + "\n")
	p.printf(`<rect width="%s" height="%s" fill="#fff"/>`+"\n", width, height)
	s.paint(&p)
	p.printf("</svg>\n")
	return p.out, p.err
}

type svgPainter struct {
	cursor
	out []byte
	err error
}

func (p *svgPainter) printf(format string, args ...any) { p.out = fmt.Appendf(p.out, format, args...) }

func (p *svgPainter) color(property string, c color.NRGBA) {
	p.printf(` %s="#%02x%02x%02x"`, property, c.R, c.G, c.B)
	if c.A < 0xff {
		p.printf(` %s-opacity="%s"`, property, number(float64(c.A)/0xff))
	}
}

// path ends a path element with its data. Steps are taken between rounded
// places, so that they are short to write and rounding does not accumulate.
func (p *svgPainter) path(lines [][]Point) {
	p.printf(` d="`)
	for _, line := range lines {
		var last Point
		for i, point := range line {
			point = Point{round(point.X + p.origin.X), round(point.Y + p.origin.Y)}
			if i < 2 {
				p.out = append(bytes.TrimSuffix(p.out, []byte(" ")), "Ml"[i])
			}
			p.out, last = appendPair(p.out, point.X-last.X, point.Y-last.Y), point
		}
		if closed(line) {
			p.out = append(p.out, 'z')
		}
	}
	p.printf("\"/>\n")
}

func (p *svgPainter) stroke(pen Pen, lines [][]Point) {
	p.printf(`<path fill="none" stroke-width="%s"`, number(pen.Width))
	p.color("stroke", pen.Color)
	if len(pen.Dash) > 0 {
		p.printf(` stroke-dasharray="%s"`, dashList(pen.Dash))
	}
	p.path(lines)
}

func dashList(dash []float64) []byte {
	var b []byte
	for i := 0; i+1 < len(dash); i += 2 {
		b = appendPair(b, dash[i], dash[i+1])
	}
	return bytes.TrimSpace(b)
}

func (p *svgPainter) fill(c color.NRGBA, rings [][]Point) {
	p.printf("<path")
	p.color("fill", c)
	p.path(rings)
}

func (p *svgPainter) discs(c color.NRGBA, radius float64, centers []Point) {
	p.printf("<g")
	p.color("fill", c)
	p.printf(">")
	for _, center := range centers {
		center = center.Add(p.origin)
		p.printf(`<circle cx="%s" cy="%s" r="%s"/>`, number(center.X), number(center.Y), number(radius))
	}
	p.printf("</g>\n")
}

func (p *svgPainter) text(t placedText) {
	pivot := t.pivot.Add(p.origin)
	p.printf(`<text xml:space="preserve"`)
	p.color("fill", t.color)
	if t.angle != 0 {
		p.printf(` transform="rotate(%s %s %s)"`, number(-t.angle*180/math.Pi), number(pivot.X), number(pivot.Y))
	}
	p.printf(">")
	for _, sp := range t.spans {
		at := pivot.Add(sp.at)
		p.printf(`<tspan x="%s" y="%s" font-size="%s"%s>%s</tspan>`, number(at.X), number(at.Y), number(sp.size), sp.face.svg, html.EscapeString(sp.text))
	}
	p.printf("</text>\n")
}

func (p *svgPainter) image(r Rect, img *image.Paletted) {
	var encoded bytes.Buffer
	p.err = errors.Join(p.err, png.Encode(&encoded, img))
	corner := r.Min.Add(p.origin)
	p.printf(`<image x="%s" y="%s" width="%s" height="%s" preserveAspectRatio="none" xlink:href="data:image/png;base64,%s"/>`+"\n",
		number(corner.X), number(corner.Y), number(r.Size().X), number(r.Size().Y), base64.StdEncoding.EncodeToString(encoded.Bytes()))
}
