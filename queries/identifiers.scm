(call_expression function: (identifier) @callee) @call

[(identifier) (field_identifier) (type_identifier)] @identifier
