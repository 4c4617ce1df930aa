#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "sipigw/base/bytes.hpp"
#include "sipigw/base/result.hpp"
#include "sipigw/base/strong_id.hpp"

// The service that MTP level 3 gives its user parts (Q.701 8), whichever stack provides it.

namespace sipigw::m3ua {

/// 14 bits in ITU networks and 24 in ANSI ones.
using PointCode = StrongId<struct PointCodeTag>;

enum class PointCodeWidth : std::uint8_t { itu = 14, ansi = 24 };

/// Decimal, or dashed: 3-8-3 for ITU and 8-8-8 for ANSI. The error says how to mend the text.
Result<PointCode> parse_point_code(std::string_view text, PointCodeWidth width);
/// Decimal.
std::string to_string(PointCode point_code);
std::string to_dashed_string(PointCode point_code, PointCodeWidth width);

// Q.704 14.2.1
enum class ServiceIndicator : std::uint8_t { sccp = 3, tup = 4, isup = 5, bicc = 13 };

// Q.704 14.2.2
enum class NetworkIndicator : std::uint8_t {
  international = 0,
  international_spare = 1,
  national = 2,
  national_spare = 3,
};

/// The MTP-STATUS indication.
struct MtpStatus {
  enum class Cause : std::uint8_t {
    congestion,
    user_part_unknown,  ///< unavailable, for a reason that is not known
    user_part_unequipped,
    user_part_inaccessible,
  };

  Cause cause = Cause::congestion;
  /// 1 to 3 in networks that have congestion levels, or else 0.
  std::uint8_t congestion_level = 0;

  friend bool operator==(const MtpStatus&, const MtpStatus&) = default;
};

/// A user part's end of its relation with one remote signalling point.
class MtpUser {
 public:
  virtual ~MtpUser() = default;

  /// `payload` follows the routing label (for ISUP, from the CIC on) and lives only for the call.
  virtual void on_transfer(std::uint8_t sls, ByteView payload) = 0;
  virtual void on_pause() = 0;
  virtual void on_resume() = 0;
  virtual void on_status(MtpStatus status) = 0;
};

/// One signalling point's access to one SS7 network. No call into it calls a user back.
class MtpService {
 public:
  virtual ~MtpService() = default;

  /// False if that service and point code already have a user. Pause and resume report changes
  /// only, so a user asks is_reachable() for the state that it starts in.
  virtual bool attach(ServiceIndicator service, PointCode remote, MtpUser& user) = 0;
  virtual void detach(ServiceIndicator service, PointCode remote) = 0;

  virtual PointCode local_point_code() const = 0;
  virtual bool is_reachable(PointCode remote) const = 0;

  /// Messages with the same `sls` arrive in order; the service uses as many of its low bits as the
  /// network has. False if the message was discarded: no route, or a full queue.
  virtual bool transfer(ServiceIndicator service, PointCode remote, std::uint8_t sls,
                        ByteView payload) = 0;
};

}  // namespace sipigw::m3ua
