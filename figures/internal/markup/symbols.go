package markup

import "strings"

var accents = map[string]rune{"hat": Hat, "widehat": Hat, "tilde": Tilde, "widetilde": Tilde, "bar": Bar, "overline": Bar}

// symbolList pairs TeX commands with characters. Of two commands for one
// character, the first is the one written to LaTeX.
const symbolList = `
	alpha α beta β gamma γ delta δ varepsilon ε epsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ lambda λ mu μ nu ν xi ξ
	pi π rho ρ sigma σ tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ omega ω
	Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω
	times × cdot · pm ± le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ sim ∼ to → rightarrow → leftarrow ← leftrightarrow ↔
	in ∈ propto ∝ mid ∣ infty ∞ cdots ⋯ ldots … dots … ell ℓ partial ∂ sum ∑ prod ∏ surd √ top ⊤ prime ′ ast ∗
	% % { { } } _ _ & & # #`

var symbols, commands = func() (map[string]string, map[rune]string) {
	symbols := map[string]string{",": ThinSpace, ";": " ", " ": " ", "quad": "   ", "|": "‖"}
	commands := map[rune]string{'−': "-", '‖': `\|`, '²': "^2", '³': "^3", 'µ': `\mu `, '<': "<", '>': ">", '|': "|"}
	fields := strings.Fields(symbolList)
	for i := 0; i < len(fields); i += 2 {
		name, symbol := fields[i], fields[i+1]
		symbols[name] = symbol
		if r := []rune(symbol)[0]; commands[r] == "" && r > 0x7f {
			commands[r] = `\` + name + " "
		}
	}
	return symbols, commands
}()
