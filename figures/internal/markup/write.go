package markup

import (
	"html"
	"regexp"
	"strings"
)

// Plain gives a label as bare text, for where no styling is possible.
func Plain(label string) string {
	var b strings.Builder
	var write func(prefix string, atoms []Atom)
	write = func(prefix string, atoms []Atom) {
		for _, a := range atoms {
			b.WriteString(prefix + a.accented())
			prefix = ""
			write("_", a.Sub)
			write("^", a.Sup)
		}
	}
	write("", Parse(label))
	return b.String()
}

func (a Atom) accented() string {
	if a.Accent == 0 {
		return a.Text
	}
	return a.Text + string(a.Accent)
}

// HTML gives a label as escaped HTML.
func HTML(label string) string { return tagged(Parse(label), html.EscapeString) }

// Markdown gives a label as escaped Markdown on one line, fit for a table cell.
func Markdown(label string) string { return tagged(Parse(label), markdownEscaper.Replace) }

var markdownEscaper = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;", "|", "&#124;", `\`, "&#92;", "`", "\\`", "*", `\*`, "_", `\_`,
	"[", `\[`, "]", `\]`, "~", `\~`, "$", `\$`, "#", `\#`,
)

func tagged(atoms []Atom, escape func(string) string) string {
	wrap := func(when bool, tag, inner string) string {
		if !when {
			return inner
		}
		return "<" + tag + ">" + inner + "</" + tag + ">"
	}
	var b strings.Builder
	for _, a := range atoms {
		b.WriteString(wrap(a.Bold, "b", wrap(a.Italic, "i", escape(a.accented()))))
		b.WriteString(wrap(len(a.Sub) > 0, "sub", tagged(a.Sub, escape)))
		b.WriteString(wrap(len(a.Sup) > 0, "sup", tagged(a.Sup, escape)))
	}
	return strings.ReplaceAll(b.String(), "</i><i>", "")
}

var ownTag = regexp.MustCompile(`</?(?:i|b|sub|sup)>`)

// MarkdownToHTML turns what [Markdown] wrote into what [HTML] would have. Any
// other tag in it becomes text.
func MarkdownToHTML(markdown string) string {
	tags := append(ownTag.FindAllString(markdown, -1), "")
	var b strings.Builder
	for i, text := range ownTag.Split(markdown, -1) {
		b.WriteString(html.EscapeString(html.UnescapeString(strings.ReplaceAll(text, `\`, ""))) + tags[i])
	}
	return b.String()
}

// LaTeX gives a label as escaped LaTeX, in text mode.
func LaTeX(label string) string {
	var b strings.Builder
	atoms := Parse(label)
	for len(atoms) > 0 {
		n := 0
		for n < len(atoms) && atoms[n].Math {
			n++
		}
		if n > 0 {
			b.WriteString("$" + latexMath(atoms[:n]) + "$")
		} else {
			n = 1
			b.WriteString(latexText(atoms[0].Text))
		}
		atoms = atoms[n:]
	}
	return b.String()
}

// Brackets and the star are wrapped because the \\ that ends the row before would take them as arguments.
var latexEscapes = map[rune]string{
	'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '{': `\{`, '}': `\}`,
	'$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`, '[': "{[}", ']': "{]}", '*': "{*}", '\u2009': `\,`,
}

func latexText(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case latexEscapes[r] != "":
			b.WriteString(latexEscapes[r])
		case commands[r] != "":
			b.WriteString("$" + strings.TrimSpace(commands[r]) + "$")
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

func latexMath(atoms []Atom) string {
	wrap := func(when bool, opening, inner string) string {
		if !when {
			return inner
		}
		return opening + "{" + inner + "}"
	}
	var b strings.Builder
	for _, a := range atoms {
		var text string
		for _, r := range strings.ReplaceAll(a.Text, ThinSpace, "") {
			switch {
			case commands[r] != "":
				text += commands[r]
			case r == ' ' || r > 0x7f || strings.ContainsRune(`\^~{}$&#%_`, r):
				text += `\mbox{` + latexText(string(r)) + "}"
			default:
				text += string(r)
			}
		}
		upright := !a.Italic && strings.ContainsFunc(a.Text, isLetter)
		text = wrap(a.Bold, `\mathbf`, wrap(upright && !a.Bold, `\mathrm`, text))
		b.WriteString(wrap(a.Accent != 0, map[rune]string{Hat: `\hat`, Tilde: `\tilde`, Bar: `\bar`}[a.Accent], text))
		b.WriteString(wrap(len(a.Sub) > 0, "_", latexMath(a.Sub)) + wrap(len(a.Sup) > 0, "^", latexMath(a.Sup)))
		if upright && strings.HasSuffix(a.Text, ThinSpace) || a.Text == ThinSpace {
			b.WriteString(`\,`)
		}
	}
	return b.String()
}
