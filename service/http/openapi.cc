#include "service/http/openapi.h"

#include <algorithm>
#include <initializer_list>
#include <map>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "google/protobuf/descriptor.pb.h"
#include "google/protobuf/descriptor_database.h"
#include "google/protobuf/struct.pb.h"
#include "service/http/embedded_files.h"
#include "service/http/json.h"
#include "service/http/routes.h"

namespace loudmill {
namespace {

namespace pb = google::protobuf;
using Field = pb::FieldDescriptor;

// JSON text. Its objects keep their order, which a Struct's do not.
using Json = std::string;
using Members = std::vector<std::pair<std::string, Json>>;

constexpr int kDeepestParameter = 2;

Json Text(const std::string& text) {
  pb::Value value;
  value.set_string_value(text);
  return std::string(absl::StripSuffix(ToJsonLine(value), "\n"));
}

Json Object(const Members& members) {
  const auto write = [](std::string* out, const auto& member) {
    absl::StrAppend(out, Text(member.first), ":", member.second);
  };
  return absl::StrCat("{", absl::StrJoin(members, ",", write), "}");
}

Json Array(const std::vector<Json>& items) {
  return absl::StrCat("[", absl::StrJoin(items, ","), "]");
}

template <typename Part>
std::string CommentOf(const Part& part) {
  pb::SourceLocation location;
  part.GetSourceLocation(&location);
  return std::string(absl::StripAsciiWhitespace(absl::StrReplaceAll(
      location.leading_comments, {{"\n\n ", "\n\n"}, {"\n", ""}})));
}

Members Typed(const char* type, const char* format = nullptr) {
  Members schema = {{"type", Text(type)}};
  if (format != nullptr) schema.emplace_back("format", Text(format));
  return schema;
}

Json Content(const char* type, const Members& schema) {
  return absl::StrCat(Text(type), ":", Object({{"schema", Object(schema)}}));
}

// NOLINTBEGIN(misc-no-recursion): each message is described once.
class Describer {
 public:
  Json PathItem(const pb::MethodDescriptor& method) {
    const Route route(method);
    Members item = {{"post", Operation(method, route, /*is_get=*/false)}};
    if (route.only_reads)
      item.emplace_back("get", Operation(method, route, /*is_get=*/true));
    return Object(item);
  }

  Json Schemas() const { return Object({schemas_.begin(), schemas_.end()}); }

 private:
  Json Operation(const pb::MethodDescriptor& method, const Route& route,
                 bool is_get) {
    Members operation = {
        {"operationId", Text(method.name() + (is_get ? "" : "ByPost"))},
        {"tags", Array({Text(method.service()->name())})},
        {"description", Text(CommentOf(method))},
        {"parameters", Parameters(method, route, is_get)},
        {"responses", Responses(method, route)}};
    if (!route.only_reads) operation[0].second = Text(method.name());
    if (is_get) return Object(operation);
    std::string content =
        Content("application/json", Reference(*method.input_type()));
    if (route.takes_upload) {
      absl::StrAppend(
          &content, ",",
          Content("application/octet-stream", Typed("string", "binary")));
    }
    operation.emplace_back("requestBody",
                           Object({{"content", "{" + content + "}"}}));
    return Object(operation);
  }

  Json Parameters(const pb::MethodDescriptor& method, const Route& route,
                  bool is_get) {
    std::vector<Json> all;
    if (is_get || route.takes_upload) {
      AddFields(*method.input_type(), "", 1, all);
      all.push_back(
          Parameter("json", "More of the request, as JSON.", Typed("string")));
    }
    std::vector<Json> names;
    for (const std::string& name : route.alternatives)
      names.push_back(Text(name));
    all.push_back(
        Parameter("alt", "The form of the answer.",
                  {{"type", Text("string")}, {"enum", Array(names)}}));
    return Array(all);
  }

  static Json Parameter(const std::string& name, const std::string& description,
                        const Members& schema) {
    return Object({{"name", Text(name)},
                   {"in", Text("query")},
                   {"description", Text(description)},
                   {"schema", Object(schema)}});
  }

  void AddFields(const pb::Descriptor& type, const std::string& prefix,
                 int depth, std::vector<Json>& all) {
    for (int i = 0; i < type.field_count(); ++i) {
      const Field& field = *type.field(i);
      const pb::Descriptor* part = field.message_type();
      if (part == nullptr || part->name() == "Timestamp") {
        all.push_back(
            Parameter(prefix + field.name(), CommentOf(field), Schema(field)));
      } else if (depth < kDeepestParameter && !field.is_repeated() &&
                 part->name() != "Chunk") {
        AddFields(*part, prefix + field.name() + ".", depth + 1, all);
      }
    }
  }

  Json Responses(const pb::MethodDescriptor& method, const Route& route) {
    std::vector<std::string> content = {
        Content(route.is_stream ? "application/x-ndjson" : "application/json",
                Reference(*method.output_type()))};
    for (const auto& [alt, type] : {std::pair{"html", "text/html"},
                                    {"csv", "text/csv"},
                                    {"media", "application/octet-stream"}}) {
      if (std::ranges::count(route.alternatives, alt) > 0)
        content.push_back(Content(type, Typed("string")));
    }
    const pb::Descriptor& error =
        *method.file()->pool()->FindMessageTypeByName("loudmill.v1.Error");
    const Members failure = {
        {"type", Text("object")},
        {"properties", Object({{"error", Object(Reference(error))}})}};
    const auto response = [](const char* description, const std::string& all) {
      return Object(
          {{"description", Text(description)}, {"content", "{" + all + "}"}});
    };
    return Object(
        {{"200", response(route.is_stream ? "A line for each message, and one "
                                            "with `error` if it then fails."
                                          : "The response.",
                          absl::StrJoin(content, ","))},
         {"default",
          response("An error.", Content("application/json", failure))}});
  }

  Members Reference(const pb::Descriptor& type) {
    if (type.full_name() == "google.protobuf.Timestamp")
      return Typed("string", "date-time");
    const std::string name(absl::StripPrefix(type.full_name(), "loudmill.v1."));
    if (schemas_.emplace(name, "").second) {
      Members properties;
      for (int i = 0; i < type.field_count(); ++i) {
        Members schema = Schema(*type.field(i));
        schema.emplace_back("description", Text(CommentOf(*type.field(i))));
        properties.emplace_back(type.field(i)->name(), Object(schema));
      }
      schemas_[name] = Object({{"type", Text("object")},
                               {"description", Text(CommentOf(type))},
                               {"properties", Object(properties)}});
    }
    return {{"$ref", Text("#/components/schemas/" + name)}};
  }

  Members Schema(const Field& field) {
    if (field.is_map()) {
      return {{"type", Text("object")},
              {"additionalProperties",
               Object(SchemaOfOne(*field.message_type()->map_value()))}};
    }
    if (!field.is_repeated()) return SchemaOfOne(field);
    return {{"type", Text("array")}, {"items", Object(SchemaOfOne(field))}};
  }

  Members SchemaOfOne(const Field& field) {
    switch (field.cpp_type()) {
      case Field::CPPTYPE_MESSAGE:
        return Reference(*field.message_type());
      case Field::CPPTYPE_ENUM: {
        std::vector<Json> names;
        names.reserve(field.enum_type()->value_count());
        for (int i = 0; i < field.enum_type()->value_count(); ++i)
          names.push_back(Text(field.enum_type()->value(i)->name()));
        return {{"type", Text("string")}, {"enum", Array(names)}};
      }
      case Field::CPPTYPE_STRING:
        return Typed("string",
                     field.type() == Field::TYPE_BYTES ? "byte" : nullptr);
      case Field::CPPTYPE_BOOL:
        return Typed("boolean");
      case Field::CPPTYPE_INT32:
      case Field::CPPTYPE_UINT32:
        return Typed("integer", field.cpp_type_name());
      case Field::CPPTYPE_INT64:
      case Field::CPPTYPE_UINT64:
        return Typed("string", field.cpp_type_name());
      default:
        return Typed("number", field.cpp_type_name());
    }
  }

  std::map<std::string, Json> schemas_;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

std::string DescribeApi(std::span<const std::string> methods) {
  // Generated code has the descriptors too, but without their comments.
  pb::FileDescriptorSet files;
  files.ParseFromString(
      std::string(EmbeddedFile("api.descriptors").value_or("")));
  pb::DescriptorPool pool;
  for (const pb::FileDescriptorProto& file : files.file()) pool.BuildFile(file);
  Describer describer;
  Members paths;
  for (const std::string& name : methods) {
    if (const pb::MethodDescriptor* method = pool.FindMethodByName(name))
      paths.emplace_back(Route(*method).path, describer.PathItem(*method));
  }
  const Json schemes =
      R"({"token":{"type":"http","scheme":"bearer"},"certificate":{"type":"mutualTLS"}})";
  return Object(
      {{"openapi", Text("3.1.0")},
       {"info", Object({{"title", Text("loudmill")}, {"version", Text("v1")}})},
       {"security", R"([{},{"token":[]},{"certificate":[]}])"},
       {"paths", Object(paths)},
       {"components", Object({{"schemas", describer.Schemas()},
                              {"securitySchemes", schemes}})}});
}

}  // namespace loudmill
