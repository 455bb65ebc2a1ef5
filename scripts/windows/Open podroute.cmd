@echo off
rem Opens the workbench. Drop a folder on this file to work in that one.
setlocal
title podroute
if not exist "%~dp0python\python.exe" goto zipped
set "PATH=%~dp0python;%~dp0python\Library\bin;%PATH%"
rem Those of ArcGIS or QGIS would point podroute at another version's files.
set "PROJ_LIB="
set "PROJ_DATA="
set "GDAL_DATA="
set "GDAL_DRIVER_PATH="
set "PYTHONHOME="
set "PYTHONPATH="
set "PYTHONNOUSERSITE=1"
set "FOLDER=%~1"
if not defined FOLDER set "FOLDER=%~dp0My plan"
echo Starting podroute. The first time takes longest.
"%~dp0python\python.exe" -P -m podroute app "%FOLDER%\."
if errorlevel 1 pause
exit /b

:zipped
echo Unzip the whole folder first: right-click the zip, and choose Extract All.
pause
