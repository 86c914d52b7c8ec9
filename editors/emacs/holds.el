;;; holds.el --- Show what holds in C code, through Eglot  -*- lexical-binding: t -*-

;;; Commentary:

;; Load this file from your init file, and run `M-x eglot' in a C buffer.
;; Eglot runs one server for a buffer, so holds takes the place of clangd.
;; Settings go in `eglot-workspace-configuration':
;;
;;   (setq-default eglot-workspace-configuration
;;                 '(:holds (:checks ["bounds"] :unknownSeverity "warning")))

;;; Code:

(defvar eglot-server-programs)

(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '((c-mode c-ts-mode) . ("holds" "lsp"))))

(provide 'holds)
;;; holds.el ends here
