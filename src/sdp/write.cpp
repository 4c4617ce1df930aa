#include <initializer_list>

#include "sipigw/sdp/session.hpp"

namespace sipigw::sdp {
namespace {

// RFC 4566 5: where the lines that have no field of their own belong.
constexpr std::string_view before_connection = "iuep";

void put(std::string& out, std::initializer_list<std::string_view> pieces) {
  for (const std::string_view piece : pieces) {
    out += piece;
  }
}

void put_connection(std::string& out, const Connection& connection) {
  put(out,
      {connection.network_type, " ", connection.address_type, " ", connection.address, "\r\n"});
}

void put_named(std::string& out, std::string_view type, std::string_view name,
               std::string_view value) {
  put(out, {type, name, value.empty() ? "" : ":", value, "\r\n"});
}

void put_other_lines(std::string& out, const std::vector<Line>& lines, bool early) {
  for (const Line& line : lines) {
    if ((before_connection.find(line.type) != std::string_view::npos) == early) {
      put(out, {{&line.type, 1}, "=", line.value, "\r\n"});
    }
  }
}

template <typename Section>
void put_section(std::string& out, const Section& section) {
  put_other_lines(out, section.other_lines, true);
  if (section.connection) {
    out += "c=";
    put_connection(out, *section.connection);
  }
  for (const Bandwidth& bandwidth : section.bandwidths) {
    put_named(out, "b=", bandwidth.type, bandwidth.value);
  }
  put_other_lines(out, section.other_lines, false);
  for (const Attribute& attribute : section.attributes) {
    put_named(out, "a=", attribute.name, attribute.value);
  }
}

void put_media(std::string& out, const Media& media) {
  put(out, {"m=", media.type, " ", media.port ? std::to_string(*media.port) : choose});
  if (media.port_count) {
    put(out, {"/", std::to_string(*media.port_count)});
  }
  put(out, {" ", media.protocol});
  for (const std::string& format : media.formats) {
    put(out, {" ", format});
  }
  out += "\r\n";
  put_section(out, media);
}

}  // namespace

std::string write(const Session& session) {
  constexpr std::size_t usual_size = 256;
  std::string out;
  out.reserve(usual_size);
  out += "v=0\r\n";
  if (const auto& origin = session.origin) {
    put(out, {"o=", origin->username, " ", origin->session_id, " ", origin->session_version, " "});
    put_connection(out, origin->address);
  }
  if (session.name) {
    put(out, {"s=", *session.name, "\r\n"});
  }
  put_section(out, session);
  for (const Media& media : session.media) {
    put_media(out, media);
  }
  return out;
}

}  // namespace sipigw::sdp
