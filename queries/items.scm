; Function definitions, wherever damage or a conditional directive has put them.
(function_definition) @function

; Other declarations at file scope.
(translation_unit [(declaration) (type_definition)] @declaration)
