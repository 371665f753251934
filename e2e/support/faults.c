// Real native faults for the end-to-end tests.
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

// N-API is a stable ABI. Declaring the few calls used here spares a search for Node's headers.
typedef void *napi_env, *napi_value, *napi_callback_info;
typedef napi_value (*napi_callback)(napi_env, napi_callback_info);
int napi_create_function(napi_env, const char *, size_t, napi_callback, void *, napi_value *);
int napi_set_named_property(napi_env, napi_value, const char *, napi_value);
int napi_get_cb_info(napi_env, napi_callback_info, size_t *, napi_value *, napi_value *, void **);
int napi_get_value_int32(napi_env, napi_value, int32_t *);

static napi_value segfault(napi_env env, napi_callback_info info) {
  *(volatile int *)0 = 1;
  return NULL;
}

static napi_value call_abort(napi_env env, napi_callback_info info) { abort(); }

static napi_value call_exit(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value argument;
  int32_t code = 0;
  napi_get_cb_info(env, info, &count, &argument, NULL, NULL);
  napi_get_value_int32(env, argument, &code);
  _exit(code);
}

static napi_value block(napi_env env, napi_callback_info info) {
  for (;;) pause();
}

static void define(napi_env env, napi_value exports, const char *name, napi_callback body) {
  napi_value function;
  napi_create_function(env, name, (size_t)-1, body, NULL, &function);
  napi_set_named_property(env, exports, name, function);
}

napi_value napi_register_module_v1(napi_env env, napi_value exports) {
  define(env, exports, "segfault", segfault);
  define(env, exports, "abort", call_abort);
  define(env, exports, "exit", call_exit);
  define(env, exports, "block", block);
  return exports;
}
