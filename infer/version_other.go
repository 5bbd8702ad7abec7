//go:build cgo && !unix

package infer

// libraryVersion returns "": here the release is known only once it is loaded.
func libraryVersion(string) string { return "" }
