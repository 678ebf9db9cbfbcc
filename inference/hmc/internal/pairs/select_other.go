//go:build !amd64 || purego

package pairs

func (v Variant) fastest() kernels { return v.portable() }
