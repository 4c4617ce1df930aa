#pragma once

#include "sipigw/isup/numbers.hpp"

// Where the caller is. Values are the coded numbers of Q.763 3.88.1 to 3.88.6.

namespace sipigw::isup {

enum class Shape : std::uint8_t {
  point,
  point_with_uncertainty,
  point_with_altitude,
  ellipse,
  circle_sector,
  polygon,
};

/// Q.763 3.88.1.
struct GeodeticPoint {
  bool south = false;
  std::uint32_t latitude = 0;   ///< In units of 90 / 2^23 degrees.
  std::uint32_t longitude = 0;  ///< In units of 360 / 2^24 degrees, as 24 bits of two's complement.
  Spare spare;
  void layout(Fields& fields);
};

/// Q.763 3.88. The shape decides which members count.
struct CallingGeodeticLocation {
  static constexpr auto code = ParameterCode::calling_geodetic_location;
  Presentation presentation = Presentation::allowed;
  Screening screening = Screening::network_provided;
  Shape shape = Shape::point;
  std::vector<GeodeticPoint>
      points;               ///< Up to 15 for a polygon, otherwise one; none if not available.
  std::uint8_t radius = 0;  ///< The uncertainty, the major radius or the sector's radius.
  std::uint8_t minor_radius = 0;
  bool below_ellipsoid = false;
  std::uint16_t altitude = 0;
  std::uint8_t altitude_uncertainty = 0;
  std::uint8_t orientation = 0;  ///< Of the major axis, or the sector's offset.
  std::uint8_t included_angle = 0;
  std::uint8_t confidence = 0;
  Spare spare;
  void layout(Fields& fields);
};

}  // namespace sipigw::isup
