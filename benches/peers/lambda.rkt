#lang racket/base
;; The peer for stepping and for random testing: normal order in PLT Redex.
;;
;;   racket lambda.rkt steps      prints the steps of Church 2^8, and the seconds
;;   racket lambda.rkt check N    prints the cases tested, the seconds, and their mean size

(require racket/match
         redex/reduction-semantics)

(define-language Lambda
  (e ::= x (λ x e) (e e))
  (x ::= variable-not-otherwise-mentioned)
  (neutral ::= x (neutral normal))
  (normal ::= neutral (λ x normal))
  ;; The leftmost outermost redex: under λ only where no application waits for that λ.
  (N ::= A (λ x N))
  (A ::= hole (A e) (neutral N))
  #:binding-forms
  (λ x e #:refers-to x))

(define normal-order
  (reduction-relation
   Lambda
   (--> (in-hole N ((λ x e_1) e_2)) (in-hole N (substitute e_1 x e_2)) β)))

(define (numeral count)
  `(λ f (λ z ,(for/fold ([body 'z]) ([_ count]) `(f ,body)))))

(define (size subject)
  (match subject
    [`(λ ,_ ,body) (add1 (size body))]
    [`(,function ,argument) (+ 1 (size function) (size argument))]
    [_ 1]))

(define (seconds-since start)
  (/ (- (current-inexact-milliseconds) start) 1000))

(define (count-steps)
  (define start (current-inexact-milliseconds))
  (let loop ([subject (list (numeral 8) (numeral 2))] [steps 0])
    (match (apply-reduction-relation normal-order subject)
      ['() (printf "~a ~a\n" steps (seconds-since start))]
      [(list next) (loop next (add1 steps))])))

(define (check cases)
  (define nodes 0)
  (define normal? (redex-match? Lambda normal))
  (define (holds? subject)
    (set! nodes (+ nodes (size subject)))
    (= (length (apply-reduction-relation normal-order subject)) (if (normal? subject) 0 1)))
  (random-seed 1)
  (define start (current-inexact-milliseconds))
  (unless (eq? #t (redex-check Lambda e #:ad-hoc (holds? (term e)) #:attempts cases #:print? #f))
    (error "redex-check found a counterexample"))
  (printf "~a ~a ~a\n" cases (seconds-since start) (exact->inexact (/ nodes cases))))

(module+ main
  (match (current-command-line-arguments)
    [(vector "steps") (count-steps)]
    [(vector "check" cases) (check (string->number cases))]))
