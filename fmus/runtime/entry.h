/* What the entry points of FMI 2 and FMI 3 have in common. In each of them, c is the instance. */
#ifndef ENTRY_H
#define ENTRY_H

#include "core.h"

/* These name the entry point in their message. */
#define GIVEN(pointer) (c && entry_given(c, pointer, __func__, #pointer))
#define ARRAY_GIVEN(pointer, count) (c && ((count) == 0 || entry_given(c, pointer, __func__, #pointer)))
#define UNSUPPORTED (c && core_refuse(c, "%s is not supported", __func__))

/* Reads element i of an importer's array. */
typedef double Element(const void *values, size_t i);

static bool entry_given(const Core *core, const void *pointer, const char *function, const char *argument);
static bool entry_may_instantiate(const Core *core, const char *name, const char *guid);
static bool entry_switch_logging(Core *core, bool on, const char *const *categories, size_t count);
static bool entry_read_reals(Core *core, const unsigned *references, size_t count, double *values);
static bool entry_read_texts(Core *core, const unsigned *references, size_t count, const char **texts);
static bool entry_write_texts(Core *core, const unsigned *references, size_t count, const char *const *texts);
static bool entry_write(Core *core, Kind kind, const unsigned *references, size_t count, const void *values,
                        Element *element);
static double entry_real(const void *values, size_t i);
static double entry_integer(const void *values, size_t i);
static bool entry_save(const Core *core, void **state);
static bool entry_deserialise(const Core *core, const void *bytes, size_t size, void **state);
static void entry_free_state(void **state);

#endif
