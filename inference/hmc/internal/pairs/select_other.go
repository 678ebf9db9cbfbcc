//go:build !amd64 || purego

package pairs

func (v Variant) fastest(int) kernels { return v.portable() }
