//go:build cgo && unix

package infer

/*
#cgo linux LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdlib.h>

// OrtApiBase of onnxruntime_c_api.h, which is the same in every release.
typedef struct {
	const void *(*get_api)(unsigned);
	const char *(*get_version)(void);
} api_base;

static const char *library_version(const char *path) {
	void *library = dlopen(path, RTLD_LAZY);
	if (!library) return "";
	const api_base *(*base)(void) = dlsym(library, "OrtGetApiBase");
	return base ? base()->get_version() : "";
}
*/
import "C"

import "unsafe"

// libraryVersion returns the release of the library at path, or "" if unknown.
func libraryVersion(path string) string {
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	return C.GoString(C.library_version(name))
}
