#pragma once

// sofia-sip lets its user name the type of each callback's context.
#define NTA_AGENT_MAGIC_T void
#define NTA_INCOMING_MAGIC_T void
#define NTA_OUTGOING_MAGIC_T void
#define SU_WAKEUP_ARG_T void

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/msg_mclass.h>
#include <sofia-sip/nta.h>
#include <sofia-sip/nta_stateless.h>
#include <sofia-sip/nta_tport.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_util.h>
#include <sofia-sip/su_wait.h>
#include <sofia-sip/tport.h>

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "sipigw/sipmsg/transport_address.hpp"

namespace sipigw::sip {

template <auto Release>
struct Releaser {
  void operator()(auto* object) const { Release(object); }
};

template <typename Object, auto Release>
using Owned = std::unique_ptr<Object, Releaser<Release>>;

using MsgPtr = Owned<msg_t, msg_destroy>;

/// sofia-sip has null for a part that is absent.
inline std::string_view or_empty(const char* text) {
  return text != nullptr ? text : "";
}

/// Where a received message came from.
sipmsg::TransportAddress source_of(msg_t* msg);

/// Readies sofia-sip for use on this thread: its timers follow the monotonic clock, and its log is
/// silent.
class SofiaLibrary {
 public:
  /// Told of a datagram or stream that does not start like a SIP message.
  using GarbageHandler = std::function<void(std::string source)>;

  explicit SofiaLibrary(GarbageHandler on_garbage);
  SofiaLibrary(const SofiaLibrary&) = delete;
  SofiaLibrary& operator=(const SofiaLibrary&) = delete;
  ~SofiaLibrary();

 private:
  GarbageHandler on_garbage_;
};

}  // namespace sipigw::sip
