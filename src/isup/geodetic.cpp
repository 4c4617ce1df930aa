#include "sipigw/isup/geodetic.hpp"

#include "address.hpp"

namespace sipigw::isup {
namespace {

constexpr Meanings shapes =
    "point|point with uncertainty|point with altitude|ellipse|circle sector|polygon";

/// A magnitude of `bits`, below one bit of sign.
void signed_layout(Fields& fields, Bits sign, bool& negative, const char* name,
                   std::uint32_t& magnitude, unsigned bits) {
  fields.require(magnitude >> bits == 0);
  std::uint32_t word = magnitude | (negative ? 1U << bits : 0U);
  fields.number(nullptr, word, bits + 1);
  negative = word >> bits != 0;
  magnitude = word & ((1U << bits) - 1);
  fields.show(sign.name, negative ? 1 : 0, sign.meanings.of(negative ? 1 : 0));
  fields.show(name, magnitude);
}

void points_layout(Fields& fields, Shape shape, std::vector<GeodeticPoint>& points) {
  std::uint8_t count = 1;
  if (shape == Shape::polygon) {
    count = fields.length(points.size());
    fields.octet({{0x0F, "points", count}});
  }
  fields.require(count > 0 && (fields.reading() || points.size() == count));
  points.resize(count);
  for (GeodeticPoint& point : points) {
    fields.group(point);
  }
}

void extent_layout(Fields& fields, CallingGeodeticLocation& location) {
  fields.octet({{0x7F, "radius code", location.radius}});
  if (location.shape == Shape::point_with_altitude) {
    std::uint32_t metres = location.altitude;
    signed_layout(fields, {0, "altitude sign", "above|below"}, location.below_ellipsoid, "altitude",
                  metres, 15);
    location.altitude = static_cast<std::uint16_t>(metres);
    fields.octet({{0x7F, "altitude uncertainty code", location.altitude_uncertainty}});
  } else if (location.shape == Shape::ellipse) {
    fields.octet({{0x7F, "minor radius code", location.minor_radius}});
    fields.octet({{0xFF, "orientation", location.orientation}});
  } else if (location.shape == Shape::circle_sector) {
    fields.octet({{0xFF, "offset", location.orientation}});
    fields.octet({{0xFF, "included angle", location.included_angle}});
  }
}

}  // namespace

void GeodeticPoint::layout(Fields& fields) {
  signed_layout(fields, {0, "latitude sign", "north|south"}, south, "latitude", latitude, 23);
  fields.number("longitude", longitude, 24);
}

void CallingGeodeticLocation::layout(Fields& fields) {
  fields.octet({presentation_field(presentation), screening_field(screening)});
  fields.octet({{0x7F, "shape", shape, shapes}}, Extension::last);
  if (shape > Shape::polygon || (fields.unread().empty() && points.empty())) {
    fields.require(points.empty());
    return;
  }
  points_layout(fields, shape, points);
  if (shape == Shape::point) {
    return;
  }
  if (shape != Shape::polygon) {
    extent_layout(fields, *this);
  }
  fields.octet({{0x7F, "confidence", confidence}});
}

}  // namespace sipigw::isup
