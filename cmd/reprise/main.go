// Reprise runs reproducible statistical experiments. See "reprise help".
package main

import "github.com/reprise/reprise/cmd/cli"

func main() { cli.Main() }
