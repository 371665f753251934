// Real native faults for the end-to-end tests.
#include <pthread.h>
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
int napi_create_int32(napi_env, int32_t, napi_value *);
int napi_call_function(napi_env, napi_value, napi_value, size_t, const napi_value *, napi_value *);
typedef struct {
  const char *name;
  napi_value key;
  napi_callback method, getter, setter;
  napi_value value;
  int attributes;
  void *data;
} napi_property_descriptor;
int napi_define_class(napi_env, const char *, size_t, napi_callback, void *, size_t, const napi_property_descriptor *, napi_value *);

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

// State that lives as long as the process: one counter for each number that a caller gives.
static napi_value next(napi_env env, napi_callback_info info) {
  static int32_t counters[256];
  size_t count = 1;
  napi_value argument, result;
  int32_t which = 0;
  napi_get_cb_info(env, info, &count, &argument, NULL, NULL);
  napi_get_value_int32(env, argument, &which);
  napi_create_int32(env, ++counters[which & 255], &result);
  return result;
}

static napi_value nothing(napi_env env, napi_callback_info info) { return NULL; }

static napi_value call_back_then_segfault(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value callback, self;
  napi_get_cb_info(env, info, &count, &callback, &self, NULL);
  napi_call_function(env, self, callback, 0, NULL, NULL);
  return segfault(env, info);
}

static void *fault_soon(void *unused) {
  usleep(100000);
  return segfault(NULL, NULL);
}

static napi_value segfault_in_thread(napi_env env, napi_callback_info info) {
  pthread_t thread;
  pthread_create(&thread, NULL, fault_soon, NULL);
  return NULL;
}

// The fault is at an address in Node's own binary.
static napi_value misuse_node(napi_env env, napi_callback_info info) {
  int32_t number;
  napi_get_value_int32(env, (napi_value)8, &number);
  return NULL;
}

static napi_value call_null(napi_env env, napi_callback_info info) {
  void (*volatile nowhere)(void) = NULL;
  nowhere();
  return NULL;
}

// Some builds of Node 20 refuse process.setuid.
static napi_value become_nobody(napi_env env, napi_callback_info info) {
  if (setuid(65534) != 0) abort();
  return NULL;
}

static void define(napi_env env, napi_value exports, const char *name, napi_callback body) {
  napi_value function;
  napi_create_function(env, name, (size_t)-1, body, NULL, &function);
  napi_set_named_property(env, exports, name, function);
}

napi_value napi_register_module_v1(napi_env env, napi_value exports) {
    // As many functions as a large addon has.
  char name[] = "f0000";
  for (int n = 0; n < 4000 && access("many-functions", F_OK) == 0; n++) {
    for (int digit = 4, rest = n; digit > 0; digit--, rest /= 10) name[digit] = '0' + rest % 10;
    define(env, exports, name, nothing);
  }
  define(env, exports, "segfault", segfault);
  define(env, exports, "abort", call_abort);
  define(env, exports, "exit", call_exit);
  define(env, exports, "block", block);
  define(env, exports, "next", next);
  define(env, exports, "nothing", nothing);
  define(env, exports, "callBackThenSegfault", call_back_then_segfault);
  define(env, exports, "segfaultInThread", segfault_in_thread);
  define(env, exports, "misuseNode", misuse_node);
  define(env, exports, "callNull", call_null);
  define(env, exports, "becomeNobody", become_nobody);
  // With no attributes, the method is read-only.
  napi_property_descriptor method = {.name = "decode", .method = segfault};
  napi_value image;
  napi_define_class(env, "Image", (size_t)-1, nothing, NULL, 1, &method, &image);
  napi_set_named_property(env, exports, "Image", image);
  if (access("dies-on-load", F_OK) == 0) segfault(env, NULL);
  return exports;
}
