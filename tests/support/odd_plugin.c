/* A Vamp plug-in with what the SDK's examples lack: notes, named choices, markup in its name, and faults. */
#include <math.h>
#include <stdlib.h>
#include <unistd.h>
#include <vamp/vamp.h>

static float fault, pitch = 440;
static const char *faults[] = {"None", "Crash", "Hang", "Refuse", 0}, *rows[] = {"low", "high"};
static const VampParameterDescriptor fault_parameter = {"fault", "<i>Fault</i>", "", "", 0, 3, 0, 1, 1, faults};
static const VampParameterDescriptor pitch_parameter = {"pitch", "Pitch", "", "Hz", 100, 900, 440, 1, 20, 0};
static const VampParameterDescriptor *parameters[] = {&fault_parameter, &pitch_parameter};
static VampOutputDescriptor outputs[] = {
    {"notes", "Notes", "", "Hz", 1, 1, 0, 0, 0, 0, 0, 0, vampVariableSampleRate, 0, 1},
    {"grid", "Grid", "", "", 1, 2, rows, 0, 0, 0, 0, 0, vampFixedSampleRate, 4, 0},
};
static float unknown = NAN, cells[] = {-1, 2, NAN, 4};
static VampFeatureUnion notes[4], grid[4];
static VampFeatureList nothing[2], found[] = {{2, notes}, {2, grid}};

static void *make(const VampPluginDescriptor *plugin, float rate) { return malloc(1); }
static int initialise(void *self, unsigned channels, unsigned step, unsigned block) { return fault != 3; }
static void reset(void *self) {}
static float get(void *self, int index) { return index ? pitch : fault; }
static void set(void *self, int index, float value) { *(index ? &pitch : &fault) = value; }
static unsigned zero(void *self) { return 0; }
static unsigned one(void *self) { return 1; }
static unsigned two(void *self) { return 2; }
static VampOutputDescriptor *output(void *self, unsigned index) { return &outputs[index]; }
static void release_output(VampOutputDescriptor *output) {}
static void release_features(VampFeatureList *features) {}

static VampFeatureList *process(void *self, const float *const *input, int seconds, int nanoseconds) {
    if (seconds && fault == 1) abort();
    while (seconds && fault == 2) sleep(1);
    return nothing;
}

static VampFeatureList *remaining(void *self) {
    notes[0].v1 = (VampFeature){1, 1, 0, 1, &pitch, "later"};
    notes[1].v1 = (VampFeature){1, 0, 250000000, 1, &unknown, "earlier"};
    notes[2].v2 = notes[3].v2 = (VampFeatureV2){1, 0, 500000000};
    grid[0].v1 = (VampFeature){1, 0, 500000000, 2, cells, 0};
    grid[1].v1 = (VampFeature){0, 0, 0, 2, cells + 2, 0};
    return found;
}

static const VampPluginDescriptor plugin = {
    2, "odd", "<b>Odd</b> & Co", "", "", 1, "", 2, parameters, 0, 0, vampTimeDomain,
    make, free, initialise, reset, get, set, zero, 0, zero, zero, one, one, two,
    output, release_output, process, remaining, release_features,
};

const VampPluginDescriptor *vampGetPluginDescriptor(unsigned version, unsigned index) {
#ifdef CRASHES_WHEN_LISTED
    abort();
#endif
    return index ? 0 : &plugin;
}
