#ifndef SERVICE_HTTP_OPENAPI_H_
#define SERVICE_HTTP_OPENAPI_H_

#include <span>
#include <string>

namespace loudmill {

// An OpenAPI 3.1 description, as JSON, of the RPCs that have these full names.
// It is made from the protos and their comments.
std::string DescribeApi(std::span<const std::string> methods);

}  // namespace loudmill

#endif  // SERVICE_HTTP_OPENAPI_H_
