// Package tutorials holds only tests. They run the commands in docs/tutorials on
// small generated files, and check what "reprise init" promises.
package tutorials
