@echo off
rem Double-click this to install or update kabelab. Drop a folder on it to make that folder the lab.
rem Python 3.12 and 3.11 come first, since OpenSeesPy for Windows loads only in those.
setlocal
set "PYTHON="
for %%P in ("py -3.12" "py -3.11" "py -3.13" "py -3.14" "python" "py -3") do (
  if not defined PYTHON (
    %%~P -c "import sys" >nul 2>nul
    if not errorlevel 1 set "PYTHON=%%~P"
  )
)
if defined PYTHON goto found
chcp 65001 >nul
type "%~dp0no-python.txt"
pause
exit /b 2

:found
%PYTHON% "%~dp0set_up_windows.py" %*
set "RESULT=%errorlevel%"
pause
exit /b %RESULT%
