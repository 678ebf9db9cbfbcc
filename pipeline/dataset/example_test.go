package dataset_test

import (
	"fmt"

	"github.com/reprise/reprise/pipeline/dataset"
)

func ExampleLibrary_Find() {
	survey := dataset.Dataset{
		Name:  "survey",
		Files: []dataset.File{{Name: "survey.csv", SHA256: "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08"}},
		Help:  "Ask the archive for the file.",
	}
	paths, err := dataset.Library{Dir: "data"}.Find(survey)
	if err == nil && paths == nil {
		fmt.Println(survey.Hint())
	}
	// Output: Ask the archive for the file. Then put survey.csv in the folder that REPRISE_DATA names.
}
