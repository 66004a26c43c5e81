;;; -*- lexical-binding: t -*-
(require 'eglot)

(define-derived-mode calculi-mode prog-mode "Calculi"
  "Edit a program or a definition of Calculi Workbench."
  (let ((extension (file-name-extension (or buffer-file-name ""))))
    (setq-local comment-start (if (member extension '("sup" "mls")) "// " "-- "))))

(dolist (extension '("lam" "lc" "phi" "ovl" "ei" "li" "amp" "sup" "mls" "rules"))
  (add-to-list 'auto-mode-alist (cons (concat "\\." extension "\\'") 'calculi-mode)))
(add-to-list 'eglot-server-programs '(calculi-mode "calculi" "lsp"))
(add-hook 'calculi-mode-hook #'eglot-ensure)
