#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sipigw/base/clock.hpp"
#include "sipigw/base/result.hpp"

// The messages that the neighbours exchange with the gateway, one line for each, and the ladder
// that those lines make.

namespace sipigw::lab {

enum class Neighbour { carrier, exchange, media_gateway };

/// As the neighbour sees it.
enum class Flow { sent, received };

/// Where one neighbour reports its messages.
class Trace {
 public:
  virtual ~Trace() = default;
  virtual void record(Flow flow, std::string_view summary) = 0;
};

struct TraceLine {
  WallTime time;
  Neighbour neighbour = Neighbour::carrier;
  Flow flow = Flow::sent;
  std::string summary;

  /// "1700000000.123456 exchange sent ANM"
  static Result<TraceLine> parse(std::string_view text);
  std::string to_string() const;
};

/// Draws the lines that it is given, in at most 100 columns. Time counts from the first of them.
class Ladder {
 public:
  static std::string heading();
  std::string row(const TraceLine& line);

 private:
  std::optional<WallTime> origin_;
};

}  // namespace sipigw::lab
