module example.com/walks

go 1.26.0
