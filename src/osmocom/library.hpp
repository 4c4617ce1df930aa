#pragma once

// Osmocom's headers are C, and use GCC's `typeof`, which strict C++ spells differently.
#define typeof __typeof__  // NOLINT(readability-identifier-naming)
extern "C" {
#include <osmocom/core/fsm.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/msgb.h>
#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/select.h>
#include <osmocom/core/timer.h>
#include <osmocom/netif/stream.h>
#include <osmocom/sigtran/mtp_sap.h>
#include <osmocom/sigtran/osmo_ss7.h>
}
#undef typeof
