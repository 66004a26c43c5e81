-- | The peer for large normal forms: normalisation by evaluation with plain closures.
module Main (main) where

import System.Environment (getArgs)
import System.Exit (die)

data Term = Var !Int | App !Term !Term | Lam !Term

data Value = Level !Int | Stuck Value Value | Closure [Value] Term

eval :: [Value] -> Term -> Value
eval env (Var index) = env !! index
eval env (Lam body) = Closure env body
eval env (App function argument) = apply (eval env function) (eval env argument)

apply :: Value -> Value -> Value
apply (Closure env body) argument = eval (argument : env) body
apply stuck argument = Stuck stuck argument

quote :: Int -> Value -> Term
quote depth (Level level) = Var (depth - level - 1)
quote depth (Stuck function argument) = App (quote depth function) (quote depth argument)
quote depth closure = Lam (quote (depth + 1) (apply closure (Level depth)))

convertible :: Int -> Value -> Value -> Bool
convertible _ (Level left) (Level right) = left == right
convertible depth (Stuck f a) (Stuck g b) = convertible depth f g && convertible depth a b
convertible depth left@Closure {} right@Closure {} =
  convertible (depth + 1) (apply left (Level depth)) (apply right (Level depth))
convertible _ _ _ = False

size :: Term -> Int
size (Var _) = 1
size (Lam body) = 1 + size body
size (App function argument) = 1 + size function + size argument

call :: Term -> [Term] -> Term
call = foldl App

lams :: Int -> Term -> Term
lams count body = iterate Lam body !! count

numeral :: Int -> Term
numeral count = lams 2 (iterate (App (Var 1)) (Var 0) !! count)

times :: Term -> Term -> Term
times m n = call (lams 4 (call (Var 3) [App (Var 2) (Var 1), Var 0])) [m, n]

full :: Term -> Term
full = App (Lam (call (Var 0) [Lam (call node [Var 0, Var 0]), leaf]))
  where
    leaf = lams 2 (Var 1)
    node = lams 4 (call (Var 0) [call (Var 3) [Var 1, Var 0], call (Var 2) [Var 1, Var 0]])

-- | Two ways to build each term, as in @programs/church.lam@.
copies :: [(String, (Term, Term))]
copies =
  [ ("numeral", (times million five, times five (times hundred (times hundred hundred)))),
    ("tree", (full (times two ten), full (times ten two)))
  ]
  where
    (two, five) = (numeral 2, numeral 5)
    ten = times two five
    hundred = times ten ten
    million = times (times hundred hundred) hundred

main :: IO ()
main = do
  arguments <- getArgs
  case arguments of
    ["normalise", name] | Just (term, _) <- lookup name copies -> print (size (quote 0 (eval [] term)))
    ["equal", name] | Just (left, right) <- lookup name copies ->
      putStrLn (if convertible 0 (eval [] left) (eval [] right) then "equal" else "different")
    _ -> die "usage: Normalise normalise|equal numeral|tree"
