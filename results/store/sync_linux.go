package store

import (
	"os"

	"golang.org/x/sys/unix"
)

const (
	// plainFile changes nothing for a regular file, but spares the four system
	// calls by which package os would set the flag and take it back.
	plainFile  = unix.O_NONBLOCK
	syncAccess = os.O_RDONLY
)

// syncFileSystem flushes the file system that holds dir.
func syncFileSystem(dir string) bool {
	fd, err := unix.Open(dir, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	synced := unix.Syncfs(fd) == nil
	return unix.Close(fd) == nil && synced
}
