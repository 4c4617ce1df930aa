#pragma once

#include <functional>
#include <vector>

#include "sipigw/sipmsg/transport_address.hpp"
#include "sipigw/sipmsg/uri.hpp"

namespace sipigw::sip {

/// Finds the servers of a SIP URI that has a host name (RFC 3263 4).
class Locator {
 public:
  /// In the order in which they are to be tried; empty if none is known.
  using Answer = std::function<void(const std::vector<sipmsg::TransportAddress>&)>;

  virtual ~Locator() = default;

  /// Answers exactly once and within a few seconds, unless it is destroyed first. It may do so
  /// before it returns. Questions about one URI are answered in their order.
  virtual void locate(const sipmsg::Uri& uri, Answer answer) = 0;
};

}  // namespace sipigw::sip
