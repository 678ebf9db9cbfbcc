//go:build !linux

package store

import "os"

const (
	plainFile  = 0
	syncAccess = os.O_RDWR // Windows flushes only a file open for writing
)

func syncFileSystem(string) bool { return false }
