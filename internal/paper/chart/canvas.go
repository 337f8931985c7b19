package chart

import (
	"bytes"
	"fmt"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// canvas is an SVG whose texts keep their width in any font. The layout measures them in Liberation
// Sans, and a viewer without it picks another font, in which they could run off the page.
// Embedding the font would do too, but it is many times the size of a figure.
type canvas struct {
	*vgsvg.Canvas
	widths []vg.Length // of each text, in the order of the file
}

// Arial and Helvetica have the widths of Liberation Sans, so they need no squeezing.
var withFallbacks = strings.NewReplacer("font-family:Liberation Sans;", "font-family:Liberation Sans,Arial,Helvetica,sans-serif;")

func newCanvas(width, height vg.Length) *canvas { return &canvas{Canvas: vgsvg.New(width, height)} }

// FillString draws a text, and notes the width that the layout gave it.
func (c *canvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

// bytes returns the file. The library cannot give a text attributes, so they are added to what it wrote.
func (c *canvas) bytes() ([]byte, error) {
	var plain strings.Builder
	if _, err := c.WriteTo(&plain); err != nil {
		return nil, err
	}
	// The library escapes what a text says, so this matches only the tags.
	parts := strings.Split(withFallbacks.Replace(plain.String()), "<text ")
	if len(parts)-1 != len(c.widths) {
		return nil, fmt.Errorf("%d texts were drawn, and the SVG has %d", len(c.widths), len(parts)-1)
	}
	file := bytes.NewBufferString(parts[0])
	for i, width := range c.widths {
		fmt.Fprintf(file, `<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" %s`, width.Points(), parts[i+1])
	}
	return file.Bytes(), nil
}
